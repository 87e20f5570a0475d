"""The solvers. Each is a function from a Problem and Settings to a Solution."""
