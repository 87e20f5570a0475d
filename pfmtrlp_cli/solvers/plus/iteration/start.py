"""Mehrotra's starting point: the least-norm x and s, pushed inside their bounds."""

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.solvers.plus.iteration.point import Point
from pfmtrlp_cli.solvers.plus.preparation.scaled import ScaledLp

# Gives an empty row a pivot, and is lost beside the entries of any other, which are about one.
_REGULARISATION = 1e-12
# The first push is this many times the worst violation, and at least this far. The second evens
# out the products. Mehrotra's 1.5 and 0.5 take a few more iterations after scaling.
_FIRST_PUSH, _LEAST_PUSH, _SECOND_PUSH = 1.1, 1e-2, 0.25
# An upper bound this many times further away than any lower one has no say in the pushes.
_OUT_OF_REACH = 1e4
# If less than this share of c lies outside the range of Aᵀ, s would start as rounding error.
_LEAST_REDUCED_COST = 0.05
# A second projection that leaves this share of a residual shows that it is not rounding error.
_IRREDUCIBLE = 0.99


class Start:
    def __init__(self, lp: ScaledLp) -> None:
        self._lp = lp
        lp.system.factor(np.ones(lp.n), _REGULARISATION)
        self._x = lp.At @ lp.system.solve(lp.b)

    def outside_range(self, noticed: float) -> bool:
        """Whether even an x without bounds misses b by more than `noticed`, in the user's units."""
        lp = self._lp
        residual = lp.b - lp.A @ self._x
        if largest(residual * lp.b_unit) <= noticed or largest(residual) <= _REGULARISATION:
            return False
        again = residual - lp.A @ (lp.At @ lp.system.solve(residual))
        return largest(again) > _IRREDUCIBLE * largest(residual)

    def for_optimum(self) -> Point:
        lp = self._lp
        y = lp.system.solve(lp.A @ lp.c)
        reduced = lp.c - lp.At @ y
        if reduced @ reduced < _LEAST_REDUCED_COST**2 * (lp.c @ lp.c):
            y *= 1 - 2 * _LEAST_REDUCED_COST
            reduced = lp.c - lp.At @ y
        reduced[lp.boxed] /= 2
        return self._pushed(y, np.concatenate([reduced[lp.bounded], -reduced[lp.boxed]]))

    def for_repair(self) -> Point:
        """Exactly centred, and within the upper bounds, so that every iterate is a candidate."""
        lp = self._lp
        point = self._pushed(np.zeros(len(lp.b)), np.zeros(lp.n - lp.bounded.start + len(lp.u)))
        x, w = point.x[lp.boxed], point.primal[lp.n :]
        share = lp.u / (x + w)
        x *= share
        w *= share
        point.s = 1 / point.z
        return point

    def _pushed(self, y: Vector, s: Vector) -> Point:
        lp = self._lp
        point = Point(lp, np.concatenate([self._x, lp.u - self._x[lp.boxed]]), y, s)
        z = point.z
        if len(z):
            z += max(-_FIRST_PUSH * z.min(), _LEAST_PUSH)
            s += max(-_FIRST_PUSH * s.min(), _LEAST_PUSH)
            reach = _OUT_OF_REACH * max(1.0, point.x[lp.bounded].max())
            near = np.minimum(z, reach)
            gap = near @ s
            z += _SECOND_PUSH * gap / s.sum()
            s += _SECOND_PUSH * gap / near.sum()
            s *= np.minimum(1, reach / z)
        return point
