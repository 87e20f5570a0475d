"""The phase that finds the nearest b that some x within the bounds can reach.

It minimises ‖Ax − b‖₂ by the same iteration, with c = 0 and Ax + Wy = b. W undoes the row scaling,
so that the distance is in the user's units. Each iterate gives a distance that can be reached, and
its y gives a floor under all of them. At the end y is a Farkas vector.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.certificates import proves_infeasible
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.solvers.plus.answer import RELATIVE_GOAL, is_negligible, violation
from pfmtrlp_cli.solvers.plus.bounded import BoundedLp
from pfmtrlp_cli.solvers.plus.budget import Budget
from pfmtrlp_cli.solvers.plus.path import Path
from pfmtrlp_cli.solvers.plus.progress import Progress
from pfmtrlp_cli.solvers.plus.scaled import ScaledLp
from pfmtrlp_cli.solvers.plus.start import Start
from pfmtrlp_cli.solvers.plus.tactics import Tactics

# The exact nearest b leaves no interior, and the next phase would stall. So the repair stops this
# share above the least distance, or one tolerance above it if that is less.
_NEAR = 0.02
# W shrinks with the distance, so that the gap amounts to this share of its square.
_GAP_SHARE = 0.03
# With c = 0 nothing holds x back, and W would vanish in A D Aᵀ + W. So D stays below W over this.
_VISIBLE = 1e-13
_PATIENCE = 10
# x is measured from its bounds. A shift below this share of their terms is no evidence.
_ROUNDING = 1e-15


@dataclass(frozen=True)
class Repair:
    x: Vector
    shift: Vector
    """b̂ − b, where x meets b̂."""
    needed: bool
    """Whether there is evidence that no x meets b itself."""
    farkas: Vector | None
    """The proof of that, sought only if the shift is too large to accept."""


def repair(
    problem: Problem, bounded: BoundedLp, tactics: Tactics, budget: Budget, max_shift: float
) -> Repair:
    lp = ScaledLp(replace(bounded, c=np.zeros_like(bounded.c)), tactics)
    tolerance = budget.tolerance
    path, progress = Path(lp, Start(lp).for_repair(), budget, "repair"), Progress()
    weights = lp.b_unit**-2
    typical_weight = math.exp(np.log(weights).sum() / max(len(weights), 1))
    softness = least = math.inf
    x, shift, farkas = np.zeros(len(problem.c)), bounded.b, None
    while True:
        point = path.point
        residual = lp.b - lp.A @ point.x
        distance = float(np.linalg.norm(residual * lp.b_unit))
        if distance < least:
            least, x, shift = distance, lp.unscaled_x(point.x)[: len(x)], -residual * lp.b_unit
            if is_negligible(problem, x, shift, RELATIVE_GOAL * tolerance / 10):
                return Repair(x, shift, needed=False, farkas=None)

        y = point.y / lp.b_unit
        margin = residual @ point.y - path.gap - np.abs(path.residuals.dual) @ np.abs(point.x)
        floor = margin / float(np.linalg.norm(y)) if margin > 0 else 0.0
        near = least - floor <= min(_NEAR * floor, tolerance * (1 + floor))
        if largest(shift) > max_shift and floor and proves_infeasible(problem, y / largest(y)):
            farkas = y / largest(y)
        if near and (largest(shift) <= max_shift or farkas is not None):
            break

        wanted = _GAP_SHARE * distance**2 / (path.gap or 1.0)
        if wanted < softness:
            softness = wanted
            path.soften(softness * weights)
        path.damping.floor = _VISIBLE / (wanted * typical_weight or math.inf)
        progress.note(distance, max(least - floor, 0.0), largest(path.residuals.dual))
        if progress.idle >= _PATIENCE or not path.advance():
            break

    rounding = _ROUNDING * largest(abs(problem.A) @ np.abs(lp.origin[: len(x)]))
    needed = floor > least / 2 and largest(shift) > max(RELATIVE_GOAL * tolerance, rounding)
    shift = np.where(violation(problem, x) == 0, 0.0, shift)  # a row that is met need not move
    return Repair(x, shift, needed, farkas if largest(shift) > max_shift else None)
