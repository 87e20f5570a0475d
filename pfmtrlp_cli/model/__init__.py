"""Problems, solutions, their algebraic forms, and the verifier."""
