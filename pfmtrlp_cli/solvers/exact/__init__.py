"""Answers in fractions, starting from one in floating point."""
