"""What the iteration is used for: the optimum, the nearest b that fits, and a ray."""
