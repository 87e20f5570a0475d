"""Whether b may be repaired, and what is said if it may not.

`infeasible` takes a proof: that every repair moves a row beyond the limit, or that the least one is
large beside the model's own numbers. A repair that has merely failed is `stalled`.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.rounding import ROUNDING
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.shift_size import LARGE_SHIFT, large_shift, relative_shift
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.plus.answer import violation
from pfmtrlp_cli.solvers.plus.least_sum import in_few_rows, least_sum_fit
from pfmtrlp_cli.solvers.plus.nearest import NEAREST, UNNOTICED, Fit, nearest_fit
from pfmtrlp_cli.solvers.plus.pipeline import Pipeline
from pfmtrlp_cli.solvers.plus.proofs import least_distance, least_in_norm, least_shift
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide

# The search leaves errors of up to this share of the largest shift.
_TRACE = 1e-5
# A shift of this share of the limit stays within it as it follows the vertex.
_WITH_ROOM = 1 - 1e-6
_FAILED = "b does not fit, and no repair within the limit was found, though one may exist"


@dataclass(frozen=True, eq=False)
class Repair:
    problem: Problem
    settings: Settings
    fit: Fit
    farkas: Vector | None
    """The strongest proof so far that no x meets b itself."""

    @property
    def is_within_limit(self) -> bool:
        return largest(self.fit.shift) <= self.settings.max_shift

    @cached_property
    def is_beyond_limit(self) -> bool:
        """Whether that is proven of every repair."""
        farkas, limit = self.farkas, self.settings.max_shift
        return farkas is not None and least_shift(self.problem, farkas) > limit

    def is_surely_needed(self, *, presolve_agrees: bool) -> bool:
        """A proof with a tolerance is not enough by itself, and last digits need no repair."""
        if self.farkas is None or largest(self.fit.shift) <= UNNOTICED:
            return False
        return presolve_agrees or least_distance(self.problem, self.farkas, ROUNDING) > 0

    def with_proof(self, farkas: Vector | None) -> "Repair":
        if farkas is None or (self.farkas is not None and self._bound(farkas) <= self._bound()):
            return self
        return replace(self, farkas=farkas)

    def right_hand_side(self) -> RightHandSide:
        """If the search has ended far off, the simplex method moves b as given by itself."""
        if self.fit.norm == 1:
            return in_few_rows(self.problem, self.fit.shift, self.settings.max_shift)
        is_usable = self.fit.is_nearest or self.is_within_limit or not self.settings.crossover
        shift = self.fit.shift if is_usable else np.zeros_like(self.fit.shift)
        if self.settings.crossover:  # the vertex stage moves a row again if it must
            shift = self._without_traces(shift)
        return RightHandSide(self.problem, shift, limit=self.settings.max_shift)

    def refusal(self) -> Solution:
        """`infeasible`, with the move that would be needed if that is known."""
        return self._infeasible(self.fit.shift if self.fit.is_nearest else None, None)

    def judged(self, solution: Solution) -> Solution:
        """The solution for the repaired b, unless its shift is more than the user has allowed."""
        shift, x = solution.shift, solution.x
        if shift is None:
            return solution
        solution = replace(solution, repair_certificate=self.farkas, norm=self.fit.norm)
        if not solution.status.is_answer:
            return solution
        is_allowed = largest(shift) <= self.settings.max_shift
        if not self.settings.allow_large_shift and self._is_large(shift, x):
            size = np.linalg.norm(shift, self.fit.norm)
            is_nearest = size <= NEAREST * max(self._bound(), self._least_known)
            if is_nearest or self._is_large(shift, None):
                return self._infeasible(shift, x)
            is_allowed = False
        return solution if is_allowed else replace(solution, status=Status.STALLED, message=_FAILED)

    @property
    def _least_known(self) -> float:
        return float(np.linalg.norm(self.fit.shift, self.fit.norm)) if self.fit.is_nearest else 0.0

    def _bound(self, farkas: Vector | None = None) -> float:
        farkas = self.farkas if farkas is None else farkas
        return 0.0 if farkas is None else least_in_norm(self.problem, farkas, self.fit.norm)

    def _is_large(self, shift: Vector, x: Vector | None) -> bool:
        return relative_shift(self.problem, shift, x, self.farkas) > LARGE_SHIFT

    def _infeasible(self, shift: Vector | None, x: Vector | None) -> Solution:
        share = 0.0 if shift is None else relative_shift(self.problem, shift, x, self.farkas)
        reason = large_shift(share) if share > LARGE_SHIFT else ""
        return Solution(
            status=Status.INFEASIBLE,
            shift=None if shift is None else self._without_traces(shift),
            certificate=self.farkas,
            message=reason,
            norm=self.fit.norm,
        )

    def _without_traces(self, shift: Vector) -> Vector:
        """At the nearest b, a row that is no part of the proof does not move."""
        is_trace = np.abs(shift) <= _TRACE * largest(shift)
        return shift if self.farkas is None else np.where(is_trace & (self.farkas == 0), 0.0, shift)


def find_repair(pipeline: Pipeline, farkas: Vector | None) -> Repair:
    """`farkas` is a proof that b does not fit, if one is known."""
    by_sum = least_sum_fit(pipeline) if pipeline.settings.norm == 1 else None
    fit = by_sum if by_sum and by_sum.farkas is not None else nearest_fit(pipeline, farkas)
    repair = Repair(pipeline.problem, pipeline.settings, fit, fit.farkas)
    if not fit.is_nearest or fit.farkas is None or repair.is_within_limit or repair.is_beyond_limit:
        return repair
    return _decided(pipeline, repair)


def _decided(pipeline: Pipeline, repair: Repair) -> Repair:
    """For when the nearest b moves a row too far: a repair that does not, or a proof that all do.

    Either comes from the same search, on the problem with each row widened by the limit.
    """
    problem, limit, nearest = repair.problem, repair.settings.max_shift, repair.fit
    lower, upper = problem.row_lower - limit, problem.row_upper + limit
    widened = replace(problem, row_lower=lower, row_upper=upper)
    other = nearest_fit(Pipeline(widened, pipeline.settings, pipeline.budget), None)
    if other.farkas is not None:
        return replace(repair, farkas=other.farkas)
    if nearest.norm == 1 and (fit := least_sum_fit(pipeline, _WITH_ROOM * limit)):
        return replace(repair, fit=replace(fit, farkas=nearest.farkas))
    # Only so far from the nearest x towards the other that each row gains half of its room.
    outer, inner = largest(nearest.shift), largest(violation(problem, other.x))
    if not inner < limit:
        return repair
    x = nearest.x + (other.x - nearest.x) * (outer - (limit + inner) / 2) / (outer - inner)
    return replace(repair, fit=replace(nearest, x=x, shift=violation(problem, x)))
