"""The phase that finds the nearest b that some x within the bounds can reach.

It minimises ‖Ax − b‖₂ by the same iteration, with c = 0 and Ax + Wy = b. W undoes the row scaling,
so that the distance is in the user's units. Each iterate gives a distance that can be reached, and
its y gives a floor under all of them. At the end y is a Farkas vector.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.certificates import least_distance
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.iteration.path import Path
from pfmtrlp_cli.solvers.plus.iteration.progress import Progress
from pfmtrlp_cli.solvers.plus.iteration.start import Start
from pfmtrlp_cli.solvers.plus.phases.answer import RELATIVE_GOAL, is_negligible, violation
from pfmtrlp_cli.solvers.plus.preparation.bounded import BoundedLp
from pfmtrlp_cli.solvers.plus.preparation.scaled import ScaledLp

# The exact nearest b leaves no interior, and the next phase would stall. So the repair stops this
# share above the least distance, or one tolerance above it if that is less.
_NEAR = 0.02
# W shrinks with the distance, so that the gap amounts to this share of its square.
_GAP_SHARE = 0.03
# With c = 0 nothing holds x back, and W would vanish in A D Aᵀ + W. So D stays below W over this.
_VISIBLE = 1e-13
# Nor does anything hold μ back, and it would fall to rounding error while the distance is still too
# large. So no step goes further than 80% of the way to the boundary.
_LARGEST_DT = 4.0
_PATIENCE = 10


@dataclass(frozen=True)
class Repair:
    x: Vector
    shift: Vector
    """b̂ − b, where x meets b̂."""
    farkas: Vector | None
    """The proof that no x meets b itself."""
    is_nearest: bool
    """Whether the distance is known to be less than twice the least."""
    is_acceptable: bool
    """Whether the shift is within its limit."""

    @property
    def is_needed(self) -> bool:
        return self.farkas is not None

    @property
    def is_too_far(self) -> bool:
        return self.is_needed and not self.is_acceptable

    def as_infeasible(self) -> Solution:
        shift = self.shift if self.is_nearest else None
        return Solution(status=Status.INFEASIBLE, shift=shift, certificate=self.farkas)


def repair(
    problem: Problem, bounded: BoundedLp, budget: Budget, max_shift: float, known: Vector | None
) -> Repair:
    """With a `known` Farkas vector, no distance is too small to measure."""
    lp, tolerance = ScaledLp(replace(bounded, c=np.zeros_like(bounded.c))), budget.tolerance
    x, shift, farkas = np.zeros(len(problem.c)), bounded.b, known
    try:
        path, progress = Path(lp, Start(lp).for_repair(), budget, "repair"), Progress()
    except FloatingPointError:
        return Repair(x, shift, known, is_nearest=False, is_acceptable=False)
    path.limit_time_step(_LARGEST_DT)
    weights = lp.b_unit**-2
    typical_weight = math.exp(np.log(weights).sum() / max(len(weights), 1))
    softness = least = math.inf
    proven = 0.0 if known is None else least_distance(problem, known)
    while True:
        point = path.point
        residual = lp.b - lp.A @ point.x
        distance = float(np.linalg.norm(residual * lp.b_unit))
        if distance < least:
            least, x, shift = distance, lp.unscaled_x(point.x)[: len(x)], -residual * lp.b_unit
            if not proven and is_negligible(problem, x, shift, RELATIVE_GOAL * tolerance / 10):
                return Repair(x, shift, None, is_nearest=False, is_acceptable=True)

        y = point.y / lp.b_unit
        margin = residual @ point.y - path.gap - np.abs(path.residuals.dual) @ np.abs(point.x)
        floor = margin / float(np.linalg.norm(y)) if margin > 0 else 0.0
        near = least - floor <= min(_NEAR * floor, tolerance * (1 + floor))
        if floor > proven and (near or not proven) and floor > least / 2:
            y /= largest(y)
            if (bound := least_distance(problem, y)) > proven:
                farkas, proven = y, bound
        if near and proven:
            break

        wanted = _GAP_SHARE * distance**2 / (path.gap or 1.0)
        if wanted < softness:
            softness = wanted
            path.soften(softness * weights)
        path.damping.floor = _VISIBLE / (wanted * typical_weight or math.inf)
        progress.note(distance, max(least - floor, 0.0), largest(path.residuals.dual))
        if progress.idle >= _PATIENCE or not path.advance():
            break

    if not proven and floor and least_distance(problem, y / largest(y)):
        farkas = y / largest(y)
    shift = np.where(violation(problem, x) == 0, 0.0, shift)  # a row that is met need not move
    return Repair(x, shift, farkas, max(floor, proven) > least / 2, largest(shift) <= max_shift)
