"""The form that the iteration works on: shifted to its bounds, sorted by kind, and scaled."""

import math

import numpy as np

from pfmtrlp_cli.linalg.augmented_system import AugmentedSystem
from pfmtrlp_cli.linalg.scaling import equilibrate
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.solvers.plus.preparation.bounded import BoundedLp

# Dependent rows stay in the matrix. This relative term keeps their pivots above rounding error.
_BOOST = 1e-14
# Bounds are often loose, so they count for this share of their size when the unit of x is chosen.
_BOUND_WEIGHT = 0.1


class ScaledLp:
    """Minimise cᵀx with Ax = b, where x[bounded] ≥ 0 and x[boxed] ≤ u.

    The free columns come first and the boxed ones last. Fixed columns are gone. The entries of
    A, b and c are about one in size.
    """

    def __init__(self, lp: BoundedLp) -> None:
        # Each column is measured from its smaller bound, so that a huge one costs no digits.
        falling = np.abs(lp.upper) < np.abs(lp.lower)
        origin = np.where(falling, lp.upper, lp.lower)
        width, is_free = lp.upper - lp.lower, np.isinf(origin)
        origin[is_free] = 0.0
        free = is_free.nonzero()[0]
        one_sided = ((width == np.inf) & ~is_free).nonzero()[0]
        boxed = ((width < np.inf) & (width > 0)).nonzero()[0]
        self.origin, self._order = origin, np.concatenate([free, one_sided, boxed])

        self.n = len(self._order)
        self.free, self.bounded = slice(0, len(free)), slice(len(free), self.n)
        self.boxed = slice(self.n - len(boxed), self.n)

        At = lp.At.take(self._order)
        row_scale, column_scale = equilibrate(At)
        column_scale[falling[self._order]] *= -1
        At.data *= row_scale[At.indices] * column_scale.repeat(At.counts())
        self.system = AugmentedSystem(At, _BOOST)
        self.A, self.At = self.system.A, self.system.At

        b = (lp.b - lp.times(origin)) * row_scale
        c = lp.c[self._order] * column_scale
        u = width[boxed] / np.abs(column_scale[self.boxed])
        primal_unit, dual_unit = _primal_unit(b, u), _root_mean_square(c) or 1.0
        self.b, self.c, self.u = b / primal_unit, c / dual_unit, u / primal_unit

        # What one unit here is worth in the user's units.
        self.x_unit, self.s_unit = column_scale * primal_unit, dual_unit / column_scale
        self.b_unit, self.y_unit = primal_unit / row_scale, dual_unit * row_scale
        self.objective_unit = primal_unit * dual_unit
        self.offset = lp.offset + float(lp.c @ origin)

    def unscaled_x(self, x: Vector) -> Vector:
        return self.origin + self.in_given_order(x * self.x_unit)

    def in_given_order(self, values: Vector) -> Vector:
        """With zero for each fixed column."""
        full = np.zeros(len(self.origin))
        full[self._order] = values
        return full


def _primal_unit(b: Vector, u: Vector) -> float:
    """The size of b or, if that is far smaller, of the bounds: b may be nothing but noise."""
    size = _root_mean_square(b)
    if len(u):
        size = max(size, _BOUND_WEIGHT * math.exp(np.log(u).mean()))
    return size or 1.0


def _root_mean_square(values: Vector) -> float:
    return math.sqrt(values @ values / max(len(values), 1))
