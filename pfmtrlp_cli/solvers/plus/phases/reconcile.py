"""The phase that finds the least χ²: the measured rows give way, and all others hold.

It is the same iteration with c = 0 and Ax + Wy = b, where W is σ² on a measured row and zero on
an exact one. These are the optimality conditions of a convex quadratic program.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from pfmtrlp_cli.model.arrays import Mask, Vector, largest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.iteration.path import Path
from pfmtrlp_cli.solvers.plus.iteration.point import Point
from pfmtrlp_cli.solvers.plus.iteration.progress import Progress
from pfmtrlp_cli.solvers.plus.iteration.start import Start
from pfmtrlp_cli.solvers.plus.preparation.relaxation import Relaxation
from pfmtrlp_cli.solvers.plus.preparation.scaled import ScaledLp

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


@dataclass(frozen=True)
class Reconciled:
    shift: Vector
    """How far each row moves."""
    y: Vector
    """The multipliers, which prove that no χ² is less."""
    held: Mask
    """The rows and then the columns that the repair presses against a bound."""


def reconcile(problem: Problem, sigma: Vector, budget: Budget) -> Reconciled | None:
    """`sigma` is zero on an exact row. None if the iteration does not get to the end."""
    relaxation = Relaxation(problem)
    while True:
        lp = ScaledLp(replace(relaxation.lp, c=np.zeros_like(relaxation.lp.c)))
        found = _least_squares(lp, sigma, budget)
        if found is None:
            return None
        point, W = found
        if not relaxation.restore_what_matters(lp.unscaled_x(point.x)[: len(problem.c)]):
            break
    shift, held = _on_the_face(lp, point, W)
    held = _by_row_and_column(problem, lp.in_given_order(held.astype(float)) > 0)
    return Reconciled(shift, point.y / lp.b_unit, held)


def _least_squares(lp: ScaledLp, sigma: Vector, budget: Budget) -> tuple[Point, Vector] | None:
    """The best point, and W with zero on each row that does not move."""
    try:
        path = Path(lp, Start(lp).for_repair(), budget, "repair")
    except FloatingPointError:
        return None
    variance = (sigma / lp.b_unit) ** 2
    unit = math.exp(np.log(variance[sigma > 0]).mean())
    W = variance / unit
    path.soften(W)
    path.damping.floor = _DAMPING

    best, least, progress = path.point, math.inf, Progress()
    while True:
        errors = _errors(path, W, unit)
        if (error := largest(np.array(errors))) < least:
            best, least = path.point, error
        progress.note(*(max(each, _GOAL) for each in errors), path.gap if error > 1 else math.inf)
        patience = _POLISH if least <= _ENOUGH else _PATIENCE
        if least <= _GOAL or progress.idle >= patience or not path.advance():
            break
    if not least <= _ENOUGH:
        return None

    moves = W * best.y**2 > max(least, _GOAL) * unit  # a smaller shift cannot be told from none
    return best, W * moves


def _errors(path: Path, W: Vector, unit: float) -> tuple[float, float, float, float]:
    """The gap, and the residuals of the dual, the readings and all rows, each as a share."""
    point, residuals, measured = path.point, path.residuals, W > 0
    size, x_size = unit + float(point.y @ (W * point.y)), 1 + largest(point.x)
    return (
        path.gap / size,
        _DUAL_WEIGHT * np.abs(residuals.dual).sum() * x_size / size,
        (residuals.primal[measured] ** 2 / W[measured]).sum() / size,
        max(largest(residuals.primal), largest(residuals.upper)) / x_size,
    )


def _on_the_face(lp: ScaledLp, point: Point, W: Vector) -> tuple[Vector, Mask]:
    """The shift, made to fit to its last digits, and the columns that are on a bound.

    The simplex method would otherwise have to mend each redundant balance with a step of its own.
    """
    binds, count = point.s > point.z, lp.n - lp.bounded.start
    at_lower, at_upper = np.zeros((2, lp.n), dtype=bool)
    at_lower[lp.bounded], at_upper[lp.boxed] = binds[:count], binds[count:]
    x = np.where(at_lower, 0.0, point.x)
    x[at_upper] = lp.u[binds[count:]]
    held, moved, step = at_lower | at_upper, W * point.y, np.empty(lp.n)
    lp.system.factor(np.where(held, _NEGLIGIBLE, 1.0), W + _NEGLIGIBLE)
    for _ in range(_PROJECTIONS):
        moved += W * lp.system.solve_pair(np.zeros(lp.n), lp.b - lp.A @ x - moved, step)
        x += step
    return -moved * lp.b_unit, held


def _by_row_and_column(problem: Problem, flags: Mask) -> Mask:
    """From the columns and then the slacks, to the rows and then the columns."""
    m, n = problem.A.shape
    rows = np.zeros(m, dtype=bool)
    rows[problem.row_lower != problem.row_upper] = flags[n:]
    return np.concatenate([rows, flags[:n]])
