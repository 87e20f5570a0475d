"""Errors, limits and file writing: what every layer needs, without NumPy."""
