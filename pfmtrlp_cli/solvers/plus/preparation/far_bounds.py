"""Bounds such as −1e15, which stand for "none" and would cost the iteration all its digits."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.model.arrays import Mask, Vector
from pfmtrlp_cli.model.problem import Problem

# Measured from a bound this far away, a value keeps only the seven digits that it needs.
_FAR = 1e9


def far_bounds(lower: Vector, upper: Vector) -> tuple[Mask, Mask]:
    wide = upper - lower >= _FAR
    return wide & (lower <= -_FAR), wide & (upper >= _FAR)


def without_far_bounds(problem: Problem) -> Problem:
    """The problem itself if it has none. The caller must check the answer against those that go."""
    m = problem.A.shape[0]
    lower = np.concatenate([problem.row_lower, problem.lower])
    upper = np.concatenate([problem.row_upper, problem.upper])
    low, high = far_bounds(lower, upper)
    if not (np.isfinite(lower[low]).any() or np.isfinite(upper[high]).any()):
        return problem
    lower[low], upper[high] = -np.inf, np.inf
    return replace(
        problem, row_lower=lower[:m], row_upper=upper[:m], lower=lower[m:], upper=upper[m:]
    )
