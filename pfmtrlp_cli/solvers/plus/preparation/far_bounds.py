"""Bounds such as −1e15, which stand for "none" and would cost the iteration all its digits."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.linalg.scaling import equilibrate
from pfmtrlp_cli.model.arrays import Mask, Sparse, Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.solvers.plus.preparation.bounded import BoundedLp

# Measured from a bound this far away, a value keeps only the seven digits that it needs.
_FAR = 1e9
# Units alone can make it large, so after scaling it must also be this many times a typical bound.
_ABOVE_TYPICAL = 1e6


def far_bounds(A: Sparse, lower: Vector, upper: Vector) -> tuple[Mask, Mask]:
    """Among the bounds of the columns and then the rows, those that are finite but far."""
    bounds = np.array([-lower, upper])
    is_finite = np.isfinite(bounds)
    far = is_finite & (bounds >= _FAR) & (upper - lower >= _FAR)
    if far.any():
        rows, columns = equilibrate(Rows.transpose_of(A))
        scaled = np.abs(bounds) / np.concatenate([columns, 1 / rows])
        given = is_finite & (bounds != 0)
        # Most bounds may stand for "none", but with the same number, which counts once.
        distinct = np.unique(np.abs(bounds[given]), return_index=True)[1]
        far &= scaled >= _ABOVE_TYPICAL * np.quantile(scaled[given][distinct], 0.5, method="lower")
    return far[0], far[1]


class Relaxation:
    """A problem without its far bounds, except those that have turned out to matter."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._lower = np.concatenate([problem.lower, problem.row_lower])
        self._upper = np.concatenate([problem.upper, problem.row_upper])
        self._low, self._high = far_bounds(problem.A, self._lower, self._upper)
        self.lp = self._relaxed()

    def restore_passed(self, x: Vector) -> bool:
        """Bring back the bounds that x passes, such as a real budget of 2e9. False if none."""
        values = np.concatenate([x, self._problem.A @ x])
        low, high = self._low & (values < self._lower), self._high & (values > self._upper)
        if not (low.any() or high.any()):
            return False
        self._low ^= low
        self._high ^= high
        self.lp = self._relaxed()
        return True

    def _relaxed(self) -> BoundedLp:
        problem, n = self._problem, len(self._problem.c)
        if self._low.any() or self._high.any():
            lower = np.where(self._low, -np.inf, self._lower)
            upper = np.where(self._high, np.inf, self._upper)
            problem = replace(
                problem, lower=lower[:n], upper=upper[:n], row_lower=lower[n:], row_upper=upper[n:]
            )
        return BoundedLp.of(problem)
