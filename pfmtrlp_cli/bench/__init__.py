"""Running solvers on problems, and storing, summarising and comparing the runs."""
