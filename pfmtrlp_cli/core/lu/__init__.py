"""Sparse LU factors of simplex bases."""
