"""One factorisation, several solves: a predictor, its corrector, and centrality correctors."""

import math
from typing import NamedTuple

import numpy as np

from pfmtrlp_cli.linalg.costs import Cost
from pfmtrlp_cli.linalg.kernels import along, dot
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.solvers.plus.iteration.newton import NewtonSystem
from pfmtrlp_cli.solvers.plus.iteration.point import Point

# σ is this power of the share of the gap that the predictor leaves. Mehrotra's is the third.
_SIGMA_POWER = 4
# σ nears one when the predictor is blocked, and the iteration would only centre.
_LARGEST_SIGMA = 0.25
# The corrector allows for a whole predictor step. If that is blocked early, it would inflate a few
# products a thousandfold, so it adds no more than this many times μ to any.
_MOST_CORRECTION = 10.0
# Gondzio's corrector aims at a step this much longer, with no product below this share of σμ.
# His bound on the large products is left out, since it saves no iterations.
_AMBITION, _LEAST_PRODUCT = 0.3, 0.5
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
        second_order, remaining = self._predict()
        target = self._mu * min(_LARGEST_SIGMA, remaining**_SIGMA_POWER)
        self._newton.leave_residual(residual_per_mu * target)
        aim = np.minimum(second_order, _MOST_CORRECTION * self._mu)
        aim += target
        best = self._solve(aim)
        for _ in range(correctors):
            if min(best.primal, best.dual) >= _LONG_ENOUGH:
                break
            products = self._reached(best)
            aim += np.maximum(products, _LEAST_PRODUCT * target) - products
            trial = self._solve(aim)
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
        step, primal, dual = self._solve(np.full(len(self._products), target))
        return Direction(step, min(primal, dual), min(primal, dual)), target

    def _predict(self) -> tuple[Vector, float]:
        """−Δz∘Δs of the affine direction, and the share of the gap that its longest step leaves."""
        products, gap = self._products, self._mu * len(self._products)
        if not gap:
            return products, 0.0
        rates = self._newton.affine_rates()
        primal = 1 / max(1.0, -rates.item(rates.argmin()))
        dual = 1 / max(1.0, 1 + rates.item(rates.argmax()))
        change = products * rates
        linear, square = dot(products, rates) / gap, dot(change, rates) / gap
        remaining = (1 - dual) * (1 + primal * linear) - dual * (linear + primal * square)
        change += change * rates
        return change, min(abs(remaining), 1.0)

    def _solve(self, products: Vector) -> Direction:
        step = self._newton.direction(products)
        return Direction(step, _longest(self._point.z, step.z), _longest(self._point.s, step.s))

    def _reached(self, direction: Direction) -> Vector:
        """The products after a step that is longer than the direction allows."""
        products = along(self._point.z, min(1.0, direction.primal + _AMBITION), direction.step.z)
        products *= along(self._point.s, min(1.0, direction.dual + _AMBITION), direction.step.s)
        return products


def affordable_correctors(cost: Cost, columns: int) -> int:
    corrector = cost.solve + _CALLS + _PER_COLUMN * columns
    return min(_MOST_CORRECTORS, int(math.log2(1 + cost.factor / corrector / _BREAK_EVEN)))


def _longest(values: Vector, step: Vector) -> float:
    if not len(values):
        return math.inf
    rates = step / values
    steepest = rates.item(rates.argmin())  # several times quicker than min() on a short vector
    return math.inf if steepest >= 0 else -1 / steepest
