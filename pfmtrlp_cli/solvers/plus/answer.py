"""A point in the user's terms, and how near it is to what was asked."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pfmtrlp_cli.core.errors import point_errors
from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.products import reduced_costs

# The relative errors are driven to this share of the tolerance: eight digits by default.
RELATIVE_GOAL = 1e-2
# Where rounding forbids that, or forbids the absolute tolerance, this share will do.
_RELATIVE_ENOUGH = 1e-1
# Once the repair has found no fault with b, a row may miss it by this many tolerances if that is
# small beside its terms.
_LAX = 1e3
# A residual below this share of its row's terms may be nothing but rounding.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Answer:
    """Both errors are in units of the tolerance."""

    problem: Problem
    x: Vector
    y: Vector
    shift: Vector | None
    tolerance: float

    @cached_property
    def _errors(self) -> tuple[float, float, float]:
        """All relative errors, the absolute one, and the relative residuals alone."""
        absolute, residual, _, gap = point_errors(self.problem, self.x, self.y, self.shift)
        if math.isnan(residual + gap):
            return math.inf, math.inf, math.inf
        return max(residual, gap), absolute, residual

    @property
    def relative_error(self) -> float:
        return self._errors[0] / self.tolerance

    @property
    def absolute_error(self) -> float:
        return self._errors[1] / self.tolerance

    @property
    def sufficient(self) -> bool:
        return self.relative_error <= _RELATIVE_ENOUGH

    @property
    def shortfall(self) -> float:
        """At most one if the answer meets both goals."""
        return max(self.relative_error / RELATIVE_GOAL, self.absolute_error)

    def is_accepted(self, *, is_last: bool) -> bool:
        """Beside large terms, noise passes the relative tests. It still calls for a repair."""
        if self.shortfall <= 1:
            return True
        is_near = self.relative_error <= 1 or max(self._errors[1:]) <= self.tolerance
        if not (is_near if is_last else self.sufficient):
            return False
        problem, allowed = self.problem, self.tolerance * (_LAX if is_last else 1.0)
        if self.shift is not None:
            return True
        return is_negligible(problem, self.x, violation(problem, self.x), allowed)

    def __lt__(self, other: "Answer") -> bool:
        if self.sufficient and other.sufficient:
            return self.shortfall < other.shortfall
        return self.relative_error < other.relative_error


def on_pressed_bounds(problem: Problem, x: Vector, y: Vector, tolerance: float) -> Vector:
    """x with the columns on their bounds that postsolve has left off them by rounding error.

    Times a large reduced cost, that error would exceed the tolerance.
    """
    costs = problem.sense * reduced_costs(problem, y)
    bounds = np.where(costs > 0, problem.lower, problem.upper)
    distance = np.abs(x - bounds)
    return np.where((distance < tolerance) & (distance * np.abs(costs) > tolerance), bounds, x)


def violation(problem: Problem, x: Vector) -> Vector:
    """How far each row's b must move for x to meet it."""
    activity = problem.A @ x
    return activity - np.minimum(np.maximum(activity, problem.row_lower), problem.row_upper)


def is_negligible(problem: Problem, x: Vector, residual: Vector, allowed: float) -> bool:
    """Whether no row's residual exceeds `allowed` by more than its rounding error."""
    if largest(residual) <= allowed:
        return True
    if largest(residual) > allowed + _ROUNDING * largest(problem.A.data) * np.abs(x).sum():
        return False
    return bool((np.abs(residual) <= allowed + _ROUNDING * (abs(problem.A) @ np.abs(x))).all())
