"""The repair: the nearest b that some x within the bounds can reach.

It minimises ‖Ax − b‖₂ by the same iteration, with c = 0 and Ax + Wy = b. W undoes the row scaling,
so that the distance is in the user's units. Each iterate gives a distance that can be reached, and
its y gives a floor under all of them. At the end y is a Farkas vector.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from pfmtrlp_cli.core.ipm.first_point import Start
from pfmtrlp_cli.core.ipm.standard import StandardLp
from pfmtrlp_cli.core.lp import Lp
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.time_step import TimeStep
from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.certificates import least_distance, least_shift
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.solvers.budget import Budget, Report
from pfmtrlp_cli.solvers.plus.answer import RELATIVE_GOAL, is_negligible, violation
from pfmtrlp_cli.solvers.plus.pipeline import Pipeline
from pfmtrlp_cli.solvers.plus.progress import Progress

# A repair counts as the nearest if its distance is known to be less than this many times the least.
NEAREST = 2.0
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
# A shift below this is lost in the error of any answer.
_UNNOTICED = 1e-9


@dataclass(frozen=True)
class Repair:
    x: Vector
    shift: Vector
    """b̂ − b, where x meets b̂."""
    farkas: Vector | None
    """The proof that no x meets b itself."""
    is_nearest: bool

    def start(self, settings: Settings) -> Vector:
        """The shift to solve for. If this one may be far off, the simplex method finds its own."""
        is_usable = self.is_nearest or largest(self.shift) <= _UNNOTICED or not settings.crossover
        return self.shift if is_usable else np.zeros_like(self.shift)


def nearest_repair(pipeline: Pipeline, farkas: Vector | None) -> Repair:
    """With a known Farkas vector, no distance is too small to measure."""
    problem, budget, simple = pipeline.problem, pipeline.budget, pipeline.without_dust
    repair = _least_squares(problem, simple, simple.near, budget, farkas)
    if simple.near is not pipeline.scaled.lp and not holds_for(pipeline, repair.x):
        return _least_squares(problem, pipeline.scaled, pipeline.scaled.lp, budget, farkas)
    return repair


def repair_within_limit(pipeline: Pipeline, nearest: Repair) -> Repair:
    """For when the nearest b moves a row too far: a repair that does not, or a proof that all do.

    Either comes from the same search on the problem with each row widened by the limit.
    """
    problem, limit = pipeline.problem, pipeline.settings.max_shift
    if nearest.farkas is None or least_shift(problem, nearest.farkas) > limit:
        return nearest
    lower, upper = problem.row_lower - limit, problem.row_upper + limit
    widened = replace(problem, row_lower=lower, row_upper=upper)
    other = nearest_repair(Pipeline(widened, pipeline.settings, pipeline.budget), None)
    if other.farkas is not None:
        return replace(nearest, farkas=other.farkas)
    # Only so far from the nearest x towards the other that each row is halfway inside the limit.
    near, inner = largest(nearest.shift), largest(violation(problem, other.x))
    if not inner < limit:
        return nearest
    x = nearest.x + (other.x - nearest.x) * (near - (limit + inner) / 2) / (near - inner)
    return replace(nearest, x=x, shift=violation(problem, x))


def holds_for(pipeline: Pipeline, x: Vector) -> bool:
    """Whether the far bounds and the dust that were left out make no difference at x."""
    whole, simple, n = pipeline.scaled, pipeline.without_dust, len(x)
    activity = pipeline.problem.A @ x
    values = np.concatenate([x, activity]) / whole.units
    is_low = np.isinf(simple.near.lower_bounds) & (values < whole.lp.lower_bounds)
    is_high = np.isinf(simple.near.upper_bounds) & (values > whole.lp.upper_bounds)
    if simple is not whole:
        without = simple.lp.A.times(x / simple.units[:n]) * simple.units[n:]
        if largest(activity - without) > _UNNOTICED:
            return False
    return not (is_low | is_high).any()


def _least_squares(
    problem: Problem, scaled: Scaled, lp: Lp, budget: Budget, known: Vector | None
) -> Repair:
    with budget.stage("repair") as report:
        standard = StandardLp(lp.changed(c=np.zeros(lp.n)), scaled.units, 1.0, budget.watch)
        search = _Search(problem, scaled.units[: lp.n], standard, known)
        with suppress(FloatingPointError):
            search.run(budget, report)
        repair = search.result()
        if repair.farkas is None:
            report.outcome = "b fits" if search.fits else "gave up"
        else:
            report.outcome = "found the nearest b" if repair.is_nearest else "gave up"
    return repair


class _Search:
    def __init__(
        self, problem: Problem, x_units: Vector, lp: StandardLp, known: Vector | None
    ) -> None:
        self._problem, self._x_units, self._lp = problem, x_units, lp
        self._x = np.zeros(len(x_units)).clip(problem.lower, problem.upper)
        self._shift, self._least = violation(problem, self._x), math.inf
        self._farkas, self._floor = known, 0.0
        self._proven = 0.0 if known is None else least_distance(problem, known)
        self._y = np.zeros(lp.m)
        self.fits = False

    def run(self, budget: Budget, report: Report) -> None:
        problem, lp, tolerance = self._problem, self._lp, budget.tolerance
        iterate, progress = Start(lp).for_repair(), Progress()
        units, b = lp.row_units, lp.right_hand_side
        weights = units**-2
        typical_weight = math.exp(np.log(weights).sum() / max(len(weights), 1))
        softness = math.inf
        with budget.following(
            iterate, "repair", report, TimeStep(_LARGEST_DT, 4, _LARGEST_DT)
        ) as path:
            while True:
                x, y, dual = iterate.x, iterate.y, np.abs(iterate.dual_residual)
                residual = b - lp.A.times(x)
                shift = -residual * units
                distance = math.sqrt(shift @ shift)
                if distance < self._least:
                    self._x = iterate.variables()[: len(self._x)] * self._x_units
                    self._least, self._shift = distance, shift
                    negligible = RELATIVE_GOAL * tolerance / 10
                    if not self._proven and is_negligible(problem, self._x, shift, negligible):
                        self.fits = True
                        return

                margin = residual @ y - iterate.gap - dual @ np.abs(x)
                self._y = y = y / units
                floor = self._floor = margin / math.sqrt(y @ y) if margin > 0 else 0.0
                near = self._least - floor <= min(_NEAR * floor, tolerance * (1 + floor))
                if floor > max(self._proven, self._least / NEAREST) and (near or not self._proven):
                    self._try_proof()
                if near and self._proven:
                    return

                wanted = _GAP_SHARE * distance**2 / (iterate.gap or 1.0)
                if wanted < softness:
                    softness = wanted
                    iterate.soften(softness * weights)
                path.least_damping = _VISIBLE / (wanted * typical_weight or math.inf)
                progress.note(distance, max(self._least - floor, 0.0), largest(dual))
                if progress.idle >= _PATIENCE or not budget.advance(path):
                    break
        if self._floor and not self._proven:
            self._try_proof()

    def result(self) -> Repair:
        is_met = violation(self._problem, self._x) == 0  # such a row need not move
        is_nearest = NEAREST * max(self._floor, self._proven) > self._least
        return Repair(self._x, np.where(is_met, 0.0, self._shift), self._farkas, is_nearest)

    def _try_proof(self) -> None:
        y = self._y / largest(self._y)
        if (bound := least_distance(self._problem, y)) > self._proven:
            self._farkas, self._proven = y, bound
