"""Normal equations, rank and projection."""
