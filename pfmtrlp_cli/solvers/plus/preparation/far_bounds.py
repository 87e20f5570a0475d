"""Bounds such as −1e15, which stand for "none" and would cost the iteration all its digits."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.model.arrays import Mask, Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.solvers.plus.preparation.bounded import BoundedLp

# Measured from a bound this far away, a value keeps only the seven digits that it needs.
_FAR = 1e9


def far_bounds(lower: Vector, upper: Vector) -> tuple[Mask, Mask]:
    wide = upper - lower >= _FAR
    return wide & (lower <= -_FAR), wide & (upper >= _FAR)


class Relaxation:
    """A problem without its far bounds, except those that have turned out to matter."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._lower = np.concatenate([problem.row_lower, problem.lower])
        self._upper = np.concatenate([problem.row_upper, problem.upper])
        low, high = far_bounds(self._lower, self._upper)
        self._low, self._high = low & np.isfinite(self._lower), high & np.isfinite(self._upper)
        self.lp = self._relaxed()

    def restore_passed(self, x: Vector) -> bool:
        """Bring back the bounds that x passes, such as a real budget of 2e9. False if none."""
        values = np.concatenate([self._problem.A @ x, x])
        low, high = self._low & (values < self._lower), self._high & (values > self._upper)
        if not (low.any() or high.any()):
            return False
        self._low ^= low
        self._high ^= high
        self.lp = self._relaxed()
        return True

    def _relaxed(self) -> BoundedLp:
        problem, m = self._problem, self._problem.A.shape[0]
        if self._low.any() or self._high.any():
            lower = np.where(self._low, -np.inf, self._lower)
            upper = np.where(self._high, np.inf, self._upper)
            problem = replace(
                problem, row_lower=lower[:m], row_upper=upper[:m], lower=lower[m:], upper=upper[m:]
            )
        return BoundedLp.of(problem)
