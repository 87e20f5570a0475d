"""A primal-dual point, and how far it is from the linear equations."""

import math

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
        moved = Point(lp, primal * step.primal, dual * step.y, dual * step.s)
        moved.primal += self.primal
        moved.y += self.y
        moved.s += self.s
        return moved


class Residuals:
    """primal = b − Ax − Wy, upper = u − x[boxed] − w, and dual = c − Aᵀy ∓ s."""

    __slots__ = ("dual", "dual_norm", "primal", "primal_norm", "upper")

    def __init__(self, lp: ScaledLp, point: Point, W: Vector | None) -> None:
        self.primal = lp.b - lp.A @ point.x
        if W is not None:
            self.primal -= W * point.y
        self.upper = lp.u - point.x[lp.boxed] - point.primal[lp.n :]
        self.dual = lp.c - lp.At @ point.y
        subtract_multipliers(lp, self.dual, point.s)
        self.primal_norm = math.sqrt(self.primal.dot(self.primal) + self.upper.dot(self.upper))
        self.dual_norm = math.sqrt(self.dual.dot(self.dual))


def subtract_multipliers(lp: ScaledLp, columns: Vector, s: Vector) -> None:
    """Take from each column its entry of `s` for the lower bound, and add that for the upper."""
    lower = lp.n - lp.bounded.start
    columns[lp.bounded] -= s[:lower]
    if len(s) > lower:
        columns[lp.boxed] += s[lower:]
