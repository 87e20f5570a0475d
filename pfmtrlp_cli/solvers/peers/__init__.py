"""Other interior-point solvers, from the `peers` extra, with their own defaults."""
