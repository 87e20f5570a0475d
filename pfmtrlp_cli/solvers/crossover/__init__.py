"""From near the optimum to a vertex. HiGHS finds a basis, and precise arithmetic checks it."""
