"""Bounds such as −1e15, which stand for "none" and would cost the iteration all its digits."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.model.problem import Problem

# Measured from a bound this far away, a value keeps only the seven digits that it needs.
_FAR = 1e9


def without_far_bounds(problem: Problem, loose: float) -> Problem | None:
    """Columns that may range over ±`loose` become free too. None if no bound goes.

    The caller must check the answer against the bounds that went.
    """
    m = problem.A.shape[0]
    lower = np.concatenate([problem.row_lower, problem.lower])
    upper = np.concatenate([problem.row_upper, problem.upper])
    wide = upper - lower >= _FAR
    low, high = wide & (lower <= -_FAR), wide & (upper >= _FAR)
    as_good_as_free = (problem.lower <= -loose) & (problem.upper >= loose)
    low[m:] |= as_good_as_free
    high[m:] |= as_good_as_free
    if not (np.isfinite(lower[low]).any() or np.isfinite(upper[high]).any()):
        return None
    lower[low], upper[high] = -np.inf, np.inf
    return replace(
        problem, row_lower=lower[:m], row_upper=upper[:m], lower=lower[m:], upper=upper[m:]
    )
