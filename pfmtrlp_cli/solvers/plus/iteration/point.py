"""A primal-dual point, and how far it is from the linear equations."""

import math

from pfmtrlp_cli.linalg.kernels import along, dot
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.solvers.plus.preparation.scaled import ScaledLp


class Point:
    """An iterate, or a step from one.

    `primal` is x followed by w = u − x[boxed]. Without the free columns it is z, the distances to
    all bounds, and s holds their multipliers. So complementarity is z∘s = 0.
    """

    __slots__ = ("primal", "s", "x", "y", "z")

    def __init__(self, lp: ScaledLp, primal: Vector, y: Vector, s: Vector) -> None:
        self.primal, self.y, self.s = primal, y, s
        self.x, self.z = primal[: lp.n], primal[lp.bounded.start :]

    def moved(self, lp: ScaledLp, step: "Point", primal: float, dual: float) -> "Point":
        y, s = along(self.y, dual, step.y), along(self.s, dual, step.s)
        return Point(lp, along(self.primal, primal, step.primal), y, s)


class Residuals:
    """primal = b − Ax − Wy, upper = u − x[boxed] − w, and dual = c − Aᵀy ∓ s."""

    __slots__ = ("dual", "dual_norm", "primal", "primal_norm", "reduced_costs", "upper")

    def __init__(self, lp: ScaledLp, point: Point, W: Vector | None) -> None:
        self.primal = lp.b - lp.A @ point.x
        if W is not None:
            self.primal -= W * point.y
        self.upper, squares = lp.u, dot(self.primal, self.primal)
        if len(lp.u):
            self.upper = lp.u - point.x[lp.boxed] - point.primal[lp.n :]
            squares += dot(self.upper, self.upper)
        self.reduced_costs = lp.c - lp.At @ point.y
        self.dual = without_multipliers(lp, self.reduced_costs, point.s)
        self.primal_norm, self.dual_norm = math.sqrt(squares), math.sqrt(dot(self.dual, self.dual))


def without_multipliers(lp: ScaledLp, columns: Vector, s: Vector) -> Vector:
    """Each column less its entry of `s` for the lower bound, plus that for the upper."""
    if not lp.free.stop:
        result = columns - s[: lp.n]
    else:
        result = columns.copy()
        result[lp.bounded] -= s[: lp.n - lp.free.stop]
    if len(lp.u):
        result[lp.boxed] += s[-len(lp.u) :]
    return result
