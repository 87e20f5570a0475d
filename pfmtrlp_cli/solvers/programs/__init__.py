"""Solvers that are programs: they read a model's file, and write an answer's."""
