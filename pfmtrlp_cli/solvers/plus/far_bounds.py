"""Bounds such as −1e15, which stand for "none" and would cost the iteration all its digits."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.model.problem import Problem


def without_far_bounds(problem: Problem, far: float) -> Problem | None:
    """None if it has none. The caller must check the answer against the bounds that went."""
    lower = np.concatenate([problem.row_lower, problem.lower])
    upper = np.concatenate([problem.row_upper, problem.upper])
    wide = upper - lower >= far
    low, high = wide & (lower <= -far), wide & (upper >= far)
    if not (np.isfinite(lower[low]).any() or np.isfinite(upper[high]).any()):
        return None
    lower[low], upper[high] = -np.inf, np.inf
    m = problem.A.shape[0]
    return replace(
        problem, row_lower=lower[:m], row_upper=upper[:m], lower=lower[m:], upper=upper[m:]
    )
