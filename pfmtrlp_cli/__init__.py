"""Solve linear programs with redundant rows and noisy right-hand sides."""

__version__ = "0.1.0"
