"""What the iteration leaves out until it turns out to matter: far bounds and rounding dust."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.bounds import bounds_columns_first
from pfmtrlp_cli.model.dust import drop_dust
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.solvers.plus.preparation.bounded import BoundedLp
from pfmtrlp_cli.solvers.plus.preparation.far_bounds import far_bounds

# Dust that moves no row by this much is lost in the error of any answer.
_UNNOTICED = 1e-9


class Relaxation:
    def __init__(self, problem: Problem) -> None:
        # Presolve would take dust at its word, and force a column to zero for its sake.
        self._given, self._problem = problem, drop_dust(problem)
        self._lower, self._upper = bounds_columns_first(problem)
        self._low, self._high = far_bounds(problem.A, self._lower, self._upper)
        self.lp = self._relaxed()

    def restore_what_matters(self, x: Vector) -> bool:
        """Bring back the bounds that x passes, and dust if x magnifies it. False if nothing."""
        activity = self._given.A @ x
        values = np.concatenate([x, activity])
        low, high = self._low & (values < self._lower), self._high & (values > self._upper)
        if largest(activity - self._problem.A @ x) > _UNNOTICED:
            self._problem = self._given
        elif not (low.any() or high.any()):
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
