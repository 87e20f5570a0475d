"""How far an optimal basis holds, and the prices on each side of a degenerate vertex."""
