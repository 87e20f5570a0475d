"""Rivals from other libraries, set to an accuracy like the verifier's."""
