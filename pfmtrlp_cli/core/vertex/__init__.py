"""The values and prices of a basis to about 30 digits, and what keeps it from being optimal."""
