"""Answers that solvers have written, in the rows, columns and sense of the problem."""
