"""The paper's perturbation of the right-hand side."""

import numpy as np

from pfmtrlp_cli.model.problem import Problem


def add_noise(problem: Problem, level: float, seed: int) -> Problem:
    """b += level × uniform[0, 1), over the rows in file order."""
    if level == 0:
        return problem
    return problem.shifted(level * np.random.default_rng(seed).random(problem.A.shape[0]))
