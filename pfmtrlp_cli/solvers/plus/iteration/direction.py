"""One factorisation, several solves: a predictor, its corrector, and centrality correctors."""

import math
from typing import NamedTuple

import numpy as np

from pfmtrlp_cli.linalg.costs import Cost
from pfmtrlp_cli.linalg.kernels import along
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.solvers.plus.iteration.newton import NewtonSystem
from pfmtrlp_cli.solvers.plus.iteration.point import Point

# Mehrotra's σ nears one when the predictor is blocked, and the iteration would only centre.
_LARGEST_SIGMA = 0.25
# The corrector allows for a whole predictor step. If that is blocked early, it would inflate a few
# products a thousandfold, so it asks for no more than this many times a product and their mean.
_MOST_CORRECTION = 30.0
# Gondzio's corrector aims at a step this much longer, with products between these multiples of σμ.
_AMBITION, _LOW, _HIGH = 0.3, 0.1, 10.0
# Steps this long need no corrector, and one that gains less than this is the last.
_LONG_ENOUGH, _LEAST_GAIN = 0.9, 0.03
# The first corrector pays when a factorisation costs this many of them, and one more with each
# doubling of that.
_BREAK_EVEN, _MOST_CORRECTORS = 1.0, 5
# Beside its solve, a corrector takes these seconds for its calls into NumPy, and for each column.
_CALLS, _PER_COLUMN = 40e-6, 15e-9


class Direction(NamedTuple):
    step: Point
    primal: float
    """The longest step that keeps z positive."""
    dual: float
    """The longest step that keeps s positive."""

    @property
    def worth(self) -> float:
        return min(self.primal, 1.0) + min(self.dual, 1.0)


class Directions:
    """The directions from one point."""

    def __init__(self, newton: NewtonSystem, point: Point, products: Vector, mu: float) -> None:
        self._newton, self._point, self._products, self._mu = newton, point, products, mu

    def corrected(self, correctors: int, residual_per_mu: float) -> tuple[Direction, float]:
        """Mehrotra's direction with Gondzio's correctors, and the σμ that it aims at.

        It takes the primal residual no lower than `residual_per_mu` × σμ.
        """
        affine = self._solve(-self._products, refine=False)
        z, s = self._reached(affine)
        sigma = (z.dot(s) / (len(z) * self._mu)) ** 3 if self._mu else 0.0
        target = self._mu * min(_LARGEST_SIGMA, sigma)
        self._newton.leave_residual(residual_per_mu * target)
        r = target - self._products
        least = (self._products + self._mu) * -_MOST_CORRECTION
        r -= np.maximum(affine.step.z * affine.step.s, least, out=least)
        best = self._solve(r)
        for _ in range(correctors):
            if min(best.primal, best.dual) >= _LONG_ENOUGH:
                break
            products = np.multiply(*self._reached(best, _AMBITION))
            pull = np.minimum(np.maximum(products, _LOW * target), _HIGH * target) - products
            r += np.maximum(pull, -_HIGH * target)
            trial = self._solve(r)
            gain = trial.worth - best.worth
            if gain > 0:
                best = trial
            if gain < _LEAST_GAIN:
                break
        return best, target

    def plain(self) -> tuple[Direction, float]:
        """Newton's direction with one step length, as in the paper. For it, ρ → 1 as Δt → 0."""
        target = _LARGEST_SIGMA * self._mu
        self._newton.leave_residual(0.0)
        step, primal, dual = self._solve(target - self._products)
        return Direction(step, min(primal, dual), min(primal, dual)), target

    def _solve(self, r: Vector, *, refine: bool = True) -> Direction:
        step = self._newton.direction(r, refine=refine)
        return Direction(step, _longest(self._point.z, step.z), _longest(self._point.s, step.s))

    def _reached(self, direction: Direction, further: float = 0.0) -> tuple[Vector, Vector]:
        z = along(self._point.z, min(1.0, direction.primal + further), direction.step.z)
        return z, along(self._point.s, min(1.0, direction.dual + further), direction.step.s)


def affordable_correctors(cost: Cost, columns: int) -> int:
    corrector = cost.solve + _CALLS + _PER_COLUMN * columns
    return min(_MOST_CORRECTORS, int(math.log2(1 + cost.factor / corrector / _BREAK_EVEN)))


def _longest(values: Vector, step: Vector) -> float:
    if not len(values):
        return math.inf
    rates = step / values
    steepest = rates.item(rates.argmin())  # several times quicker than min() on a short vector
    return math.inf if steepest >= 0 else -1 / steepest
