"""The repair of readings: the least χ², where the measured rows give way and all others hold.

It is the same iteration with c = 0 and Ax + Wy = b, where W is σ² on a measured row and zero on
an exact one. These are the optimality conditions of a convex quadratic program.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from pfmtrlp_cli.core.ipm.first_point import Start
from pfmtrlp_cli.core.ipm.point import Iterate
from pfmtrlp_cli.core.ipm.standard import StandardLp
from pfmtrlp_cli.core.lp import Lp
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.model.arrays import Mask, Vector, largest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.rounding import ROUNDING
from pfmtrlp_cli.solvers.budget import Budget, Report
from pfmtrlp_cli.solvers.plus.farkas import polished
from pfmtrlp_cli.solvers.plus.nearest import holds_for
from pfmtrlp_cli.solvers.plus.pipeline import Pipeline
from pfmtrlp_cli.solvers.plus.progress import Progress
from pfmtrlp_cli.solvers.plus.proofs import least_distance

# A shift is known to the root of the relative error of χ², so the goal is near rounding error.
_GOAL, _ENOUGH = 1e-13, 1e-9
# The dual residual is summed over all columns, so it gets three more digits of room.
_DUAL_WEIGHT = 1e-3
# With c = 0 nothing holds x back, and W, which is about one, would vanish in A D Aᵀ + W.
_DAMPING = 1e-11
# The iterations to wait for an error to halve, before and after there is enough accuracy.
_PATIENCE, _POLISH = 10, 2
# Two projections onto the rows bring their residual down to rounding error.
_PROJECTIONS = 2
# In those, a column on its bound has this weight, and so stays there.
_NEGLIGIBLE = 1e-14
# Multipliers that change by this share still give χ² to its tolerance.
_UNCHANGED = 1e-7


@dataclass(frozen=True)
class Reconciled:
    shift: Vector
    """How far each row moves."""
    y: Vector
    """The multipliers, which prove that no χ² is less."""
    held: Mask
    """The rows and then the columns that the repair presses against a bound."""
    x: Vector
    """A point that meets the moved rows."""


class _Point(NamedTuple):
    x: Vector
    y: Vector
    binds: Mask
    """For each lower bound, and then each upper one."""
    variables: Vector


def reconcile(pipeline: Pipeline, sigma: Vector) -> Reconciled | None:
    """`sigma` is zero on an exact row. None if the iteration does not get to the end."""
    simple, whole = pipeline.without_dust, pipeline.scaled
    found = _reconcile(simple, simple.near, sigma, pipeline)
    if found and simple.near is not whole.lp and not holds_for(pipeline, found.x):
        found = _reconcile(whole, whole.lp, sigma, pipeline)
    return found


def _reconcile(scaled: Scaled, given: Lp, sigma: Vector, pipeline: Pipeline) -> Reconciled | None:
    budget = pipeline.budget
    with budget.stage("repair") as report, suppress(FloatingPointError):
        report.outcome, n = "gave up", given.n
        lp = StandardLp(given.changed(c=np.zeros(n)), scaled.units, 1.0, budget.watch)
        if found := _least_squares(lp, sigma, budget, report):
            point, W = found
            shift, held = _on_the_face(lp, point, W)
            is_held = np.zeros(n + given.m, dtype=bool)
            is_held[lp.origins] = held
            report.outcome = "found the least χ²"
            y, x = _sharpened(pipeline.problem, lp, point.y), (point.variables * scaled.units)[:n]
            return Reconciled(shift, y, np.roll(is_held, given.m), x)
    return None


def _least_squares(
    lp: StandardLp, sigma: Vector, budget: Budget, report: Report
) -> tuple[_Point, Vector] | None:
    """The best point, and W with zero on each row that does not move."""
    variance = (sigma / lp.row_units) ** 2
    unit = math.exp(np.log(variance[sigma > 0]).mean()) if sigma.any() else 1.0
    W = variance / unit
    iterate = Start(lp).for_repair()
    iterate.soften(W)

    best, least, progress = None, math.inf, Progress()
    with budget.following(iterate, "repair", report) as path, suppress(FloatingPointError):
        path.least_damping = _DAMPING
        while True:
            errors = _errors(iterate, W, unit)
            if (error := largest(np.array(errors))) < least:
                best = _Point(iterate.x, iterate.y, iterate.s > iterate.z, iterate.variables())
                least = error
            gap = iterate.gap if error > 1 else math.inf
            progress.note(*(max(each, _GOAL) for each in errors), gap)
            patience = _POLISH if least <= _ENOUGH else _PATIENCE
            if least <= _GOAL or progress.idle >= patience or not budget.advance(path):
                break
    if best is None or not least <= _ENOUGH:
        return None

    moves = W * best.y**2 > max(least, _GOAL) * unit  # a smaller shift cannot be told from none
    return best, W * moves


def _errors(iterate: Iterate, W: Vector, unit: float) -> tuple[float, float, float, float]:
    """The gap, and the residuals of the dual, the readings and all rows, each as a share."""
    y, residual, measured = iterate.y, iterate.primal_residual, W > 0
    size, x_size = unit + float(y @ (W * y)), 1 + largest(iterate.x)
    return (
        iterate.gap / size,
        _DUAL_WEIGHT * np.abs(iterate.dual_residual).sum() * x_size / size,
        (residual[measured] ** 2 / W[measured]).sum() / size,
        largest(residual) / x_size,
    )


def _sharpened(problem: Problem, lp: StandardLp, y: Vector) -> Vector:
    """The multipliers in the user's units and, if a small change will do, with every sign right."""
    lasting = np.where(np.abs(y) > _ENOUGH * largest(y), y, 0.0)
    for candidate in chain([y, lasting], polished(lp, lasting)):
        if largest(candidate / largest(candidate) - y / largest(y)) > _UNCHANGED:
            break
        if least_distance(problem, candidate / lp.row_units, ROUNDING):
            return candidate / lp.row_units
    return y / lp.row_units


def _on_the_face(lp: StandardLp, point: _Point, W: Vector) -> tuple[Vector, Mask]:
    """The shift, made to fit to its last digits, and the columns that are on a bound.

    The simplex method would otherwise have to mend each redundant balance with a step of its own.
    """
    at_lower, at_upper = np.zeros((2, lp.n), dtype=bool)
    at_lower[lp.free :], at_upper[lp.n - lp.boxed :] = np.split(point.binds, [lp.n - lp.free])
    x = np.where(at_lower, 0.0, point.x)
    x[at_upper] = lp.upper_bounds[at_upper[lp.n - lp.boxed :]]
    held, moved = at_lower | at_upper, W * point.y
    lp.system.factor(np.where(held, _NEGLIGIBLE, 1.0), W + _NEGLIGIBLE)
    for _ in range(_PROJECTIONS):
        dx, dy = lp.system.solve(lp.right_hand_side - lp.A.times(x) - moved)
        x, moved = x + dx, moved + W * dy
    return -moved * lp.row_units, held
