"""Bounds such as −1e15, which stand for "none" and would cost the iteration all its digits."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.model.problem import Problem

# Measured from a bound this far away, a value keeps only the seven digits that it needs.
_FAR = 1e9


def without_far_bounds(problem: Problem) -> Problem | None:
    """None if it has none. The caller must check the answer against the bounds that went."""
    lower = np.concatenate([problem.row_lower, problem.lower])
    upper = np.concatenate([problem.row_upper, problem.upper])
    wide = upper - lower >= _FAR
    low, high = wide & (lower <= -_FAR), wide & (upper >= _FAR)
    if not (np.isfinite(lower[low]).any() or np.isfinite(upper[high]).any()):
        return None
    lower[low], upper[high] = -np.inf, np.inf
    m = problem.A.shape[0]
    return replace(
        problem, row_lower=lower[:m], row_upper=upper[:m], lower=lower[m:], upper=upper[m:]
    )
