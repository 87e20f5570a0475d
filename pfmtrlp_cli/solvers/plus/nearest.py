"""The search for the nearest b that some x within the bounds can reach.

It minimises ‖Ax − b‖₂ by the same iteration, with c = 0 and Ax + Wy = b. W undoes the row scaling,
so that the distance is in the user's units. Each iterate gives a distance that can be reached, and
its y gives a floor under all of them. At the end y is a Farkas vector.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from pfmtrlp_cli.core.ipm.first_point import Start
from pfmtrlp_cli.core.ipm.path import Path
from pfmtrlp_cli.core.ipm.standard import StandardLp
from pfmtrlp_cli.core.lp import Lp
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.time_step import TimeStep
from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.products import row_sums
from pfmtrlp_cli.model.rounding import ROUNDING
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.answer import violation
from pfmtrlp_cli.solvers.plus.farkas import polished, without_vanishing
from pfmtrlp_cli.solvers.plus.pipeline import Pipeline
from pfmtrlp_cli.solvers.plus.progress import Progress
from pfmtrlp_cli.solvers.plus.proofs import least_distance

# A fit counts as the nearest if its distance is known to be less than this many times the least.
NEAREST = 2.0
# The exact nearest b leaves no interior, and the next solve would stall. So the search stops this
# share above the least distance, or one tolerance above it if that is less.
_NEAR = 0.02
# W shrinks with the distance, so that the gap amounts to this share of its square.
_GAP_SHARE = 0.03
# A row cannot be met more closely than this share of its terms. So much it may miss for free, or
# the rounding error of one large row would hide the noise of all the others.
_ROW_ERROR = 2e-15
# With c = 0 nothing holds x back, and W would vanish in A D Aᵀ + W. So D stays below W over this,
_VISIBLE = 1e-13
# unless x still has so far to go that the drag on it would exceed this many gaps.
_MOST_DRAG = 3.0
# Nor does anything hold μ back, and it would fall to rounding error while the distance is still too
# large. So Δt stays below this.
_LARGEST_DT = 15.0
# The iterations to wait for an error to halve, and to wait if nothing but the proof is missing.
_PATIENCE, _POLISH = 10, 2
# A shift below this is lost in the error of any answer.
UNNOTICED = 1e-9


@dataclass(frozen=True)
class Fit:
    x: Vector
    shift: Vector
    """b̂ − b, where x meets b̂."""
    farkas: Vector | None
    """The proof that no x meets b itself."""
    is_nearest: bool
    norm: int = 2


def nearest_fit(pipeline: Pipeline, farkas: Vector | None) -> Fit:
    """With a known Farkas vector, no distance is too small to measure."""
    simple, whole = pipeline.without_dust, pipeline.scaled
    fit = _search(pipeline, simple, simple.near, farkas)
    if simple.near is not whole.lp and not holds_for(pipeline, fit.x):
        return _search(pipeline, whole, whole.lp, farkas)
    return fit


def holds_for(pipeline: Pipeline, x: Vector) -> bool:
    """Whether the far bounds and the dust that were left out make no difference at x."""
    whole, simple, n = pipeline.scaled, pipeline.without_dust, len(x)
    activity = pipeline.problem.A @ x
    values = np.concatenate([x, activity]) / whole.units
    is_low = np.isinf(simple.near.lower_bounds) & (values < whole.lp.lower_bounds)
    is_high = np.isinf(simple.near.upper_bounds) & (values > whole.lp.upper_bounds)
    if simple is not whole:
        without = simple.lp.A.times(x / simple.units[:n]) * simple.units[n:]
        if largest(activity - without) > UNNOTICED:
            return False
    return not (is_low | is_high).any()


def _search(pipeline: Pipeline, scaled: Scaled, given: Lp, farkas: Vector | None) -> Fit:
    budget, units = pipeline.budget, scaled.units
    with budget.stage("repair") as report:
        lp = StandardLp(given.changed(c=np.zeros(given.n)), units, 1.0, budget.watch)
        search = _Search(pipeline.problem, units[: given.n], lp, farkas)
        # A vertex is exact, so for it no conflict is negligible.
        negligible = 0.0 if pipeline.settings.crossover or farkas is not None else UNNOTICED
        with suppress(FloatingPointError):
            iterate = Start(lp).for_repair()
            time_step = TimeStep(_LARGEST_DT, ceiling=_LARGEST_DT)
            with budget.following(iterate, "repair", report, time_step) as path:
                try:
                    search.follow(path, budget, negligible)
                finally:
                    pipeline.nearest_x = search.x
        fit = search.best()
        if not fit.is_nearest:
            report.outcome = "gave up"
        else:
            report.outcome = "found the nearest b" if search.floor else "b fits"
    return fit


class _Search:
    def __init__(
        self, problem: Problem, x_units: Vector, lp: StandardLp, farkas: Vector | None
    ) -> None:
        self._problem, self._x_units, self._lp = problem, x_units, lp
        self._units, self._b = lp.row_units, lp.right_hand_side
        self.x = np.zeros(len(x_units)).clip(problem.lower, problem.upper)
        self._shift, self._least, self._fits = violation(problem, self.x), math.inf, False
        self._farkas = farkas
        self._versions: tuple[Vector, ...] = ()
        """The y that gave the floor, without and with its vanishing entries."""
        self._W, self._last_x = np.full(lp.m, np.inf), np.zeros(lp.n)
        self._proven = self.floor = 0.0 if farkas is None else least_distance(problem, farkas)
        self._is_sharp = False
        """Whether the proof holds to rounding error, and is near the floor."""

    def follow(self, path: Path, budget: Budget, negligible: float) -> None:
        iterate, progress, last_y = path.iterate, Progress(), path.iterate.y
        while True:
            x, y, dual = iterate.x, iterate.y, np.abs(iterate.dual_residual)
            residual = self._b - self._lp.A.times(x)
            distance, freedom = self._measure(iterate.variables(), -residual * self._units)
            if distance <= negligible:
                self._fits = True
                return

            margin = max(residual @ y - iterate.gap - dual @ np.abs(x), 0.0)
            floor = margin and distance * margin / _norm(y * freedom) / _norm(residual / freedom)
            versions, last_y = (without_vanishing(y, last_y), y), y
            if floor > self.floor:
                self.floor, self._versions = floor, versions
            excess = max(self._least - floor, 0.0)
            is_near = excess <= min(_NEAR * floor, budget.tolerance * (1 + floor))
            if is_near and floor > self._proven:
                self._try_proofs(versions)
            if is_near and (self._proven or progress.idle >= _POLISH):
                break

            self._stiffen(path, x, freedom)
            progress.note(distance, excess, largest(dual))
            if progress.idle >= _PATIENCE or not budget.advance(path):
                break
        if self.floor > self._proven and not is_near:
            self._try_proofs(self._versions)
        for y in self._versions:
            if not self._is_sharp:
                self._try_proofs(polished(self._lp, y))

    def best(self) -> Fit:
        is_met = violation(self._problem, self.x) == 0  # such a row need not move
        is_nearest = self._fits or NEAREST * max(self.floor, self._proven) > self._least
        return Fit(self.x, np.where(is_met, 0.0, self._shift), self._farkas, is_nearest)

    def _measure(self, variables: Vector, shift: Vector) -> tuple[float, Vector]:
        """The distance beyond rounding error, and how far each scaled row may move at that rate."""
        x = variables[: len(self.x)] * self._x_units
        rounding = _ROW_ERROR * row_sums(self._problem.A, x)[1]
        beyond = np.maximum(np.abs(shift) - 2 * rounding, 0.0)
        distance = _norm(beyond)
        if distance < self._least:
            self._least, self.x = distance, x
            self._shift = np.where((rounding > distance) & (beyond == 0), 0.0, shift)
        return distance, np.hypot(distance, rounding) / self._units

    def _stiffen(self, path: Path, x: Vector, freedom: Vector) -> None:
        """Set W and the damping for the next step."""
        gap, travel = path.iterate.gap, np.abs(x - self._last_x) @ np.abs(x)
        wanted = freedom * freedom * (_GAP_SHARE / (gap or 1.0))
        self._W, self._last_x = np.minimum(self._W, wanted), x
        path.iterate.soften(self._W)
        typical = np.exp(np.log(wanted).mean())
        path.least_damping = min(_VISIBLE / typical, _MOST_DRAG * gap / travel)

    def _try_proofs(self, candidates: Iterable[Vector]) -> None:
        """Until one is sharp."""
        for scaled in candidates:
            y = scaled / self._units
            y /= largest(y)
            sharp = least_distance(self._problem, y, ROUNDING)
            if sharp > (1 - _NEAR) * max(self.floor, self._proven):
                self._farkas, self._proven, self._is_sharp = y, sharp, True
                return
            if not self._is_sharp and (rough := least_distance(self._problem, y)) > self._proven:
                self._farkas, self._proven = y, rough


def _norm(values: Vector) -> float:
    return math.sqrt(values @ values)
