"""The way to a vertex that is optimal beyond any tolerance, or to a proof that there is none.

Each basis is judged in precise arithmetic. A few faults are mended by precise pivots. For more,
HiGHS solves a problem in which they are magnified, and its basis is judged in turn.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pfmtrlp_cli.base.phrases import counted
from pfmtrlp_cli.core.lp import Lp, Place
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.vertex.equations import SingularError
from pfmtrlp_cli.core.vertex.rounding import Rounding
from pfmtrlp_cli.core.vertex.vertex import Vertex
from pfmtrlp_cli.core.watch import OutOfTimeError
from pfmtrlp_cli.model.arrays import Places, Vector, largest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import ANY_SHIFT
from pfmtrlp_cli.model.solution import Solution, Stage, Status
from pfmtrlp_cli.model.verifier import verify
from pfmtrlp_cli.solvers.budget import Budget, Report
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide
from pfmtrlp_cli.solvers.plus.vertex.allowances import Allowance
from pfmtrlp_cli.solvers.plus.vertex.answers import OutOfPrecision, optimum, proof
from pfmtrlp_cli.solvers.plus.vertex.pivots import Move, Stuck, Unblocked, pivot
from pfmtrlp_cli.solvers.plus.vertex.refinement import Magnifier

if TYPE_CHECKING:
    from pfmtrlp_cli.solvers.plus.vertex.highs import Highs

# A precise pivot costs a factorisation, and a round by HiGHS costs as much as about this many.
_FEW = 4
# Each round of refinement gains about seven digits, and data seldom span more than thirty.
_MOST_ROUNDS = 7
# Where HiGHS cannot help, precise pivots go on up to this many.
_MOST_STEPS = 400


@dataclass
class _Search:
    """The state of one solve."""

    lp: Lp
    rhs: RightHandSide
    allowance: Allowance
    places: Places | None
    """The basis to be judged next."""
    vertex: Vertex | None = None
    hint: Vector | None = None
    """The variables that HiGHS blames for the lack of an optimum."""
    magnifier: Magnifier | None = None
    rounds_left: int = _MOST_ROUNDS
    steps: int = 0


class Simplex:
    def __init__(self, problem: Problem, scaled: Scaled, budget: Budget) -> None:
        self._problem, self._scaled, self._budget = problem, scaled, budget
        self._rounding, self._units = Rounding(scaled), scaled.units
        self._last_places: Places | None = None
        self.highs_iterations = self.rounds = self.steps = 0
        """HiGHS's simplex steps, its runs on a magnified problem, and our precise pivots."""

    def solve(self, places: Places | None, rhs: RightHandSide) -> Solution:
        """From this basis, or from nothing. A repaired b moves on wherever it does not fit.

        Without an answer, the message says why. The solution is then an `OutOfPrecision` if no
        other method in double precision can be believed either. Raises OutOfTimeError.
        """
        allowed = rhs.allowed_violation
        allowance = Allowance(self._units, None if allowed is None else allowed / self._units)
        search = _Search(rhs.applied_to(self._scaled), rhs, allowance, places)
        return self._finish(search, is_verified=True)

    def solve_for(self, row_lower: Vector, row_upper: Vector) -> Solution:
        """For exactly these bounds on the rows, from the last basis. The verifier is not asked."""
        lp = self._scaled.lp
        lp.by_rows()  # so that every changed problem shares it
        lower, upper, units = lp.lower_bounds, lp.upper_bounds, self._units[lp.n :]
        lower[lp.n :], upper[lp.n :] = row_lower / units, row_upper / units
        lp, rhs = lp.changed(lower=lower, upper=upper), RightHandSide(self._problem)
        try:
            search = _Search(lp, rhs, Allowance(self._units), self._last_places)
            return self._finish(search, is_verified=False)
        finally:
            _merge_last_stages(self._budget.stages)

    @np.errstate(all="ignore")  # ratio tests divide by zero
    def _finish(self, search: _Search, *, is_verified: bool) -> Solution:
        if search.places is None:
            self._ask_highs(search)
        while True:
            with self._budget.stage("vertex") as report:
                solution = self._judge_and_pivot(search, report)
                if solution is not None:
                    solution = self._verified(solution, search) if is_verified else solution
                    report.outcome = solution.status.value
                    self._last_places = search.places
                    return solution
            self._ask_highs(search)

    def _judge_and_pivot(self, search: _Search, report: Report) -> Solution | None:
        """None if it is HiGHS's turn."""
        try:
            vertex = self._judge(search)
            while vertex.faults:
                if ending := self._limit_reached(search, vertex):
                    return ending
                is_long = max(vertex.faults, report.iterations + 1) > _FEW
                if is_long and search.rounds_left and search.hint is None:
                    report.outcome = f"{counted(vertex.faults, 'fault')} left"
                    return None
                outcome = self._step(search, vertex)
                if isinstance(outcome, Solution):
                    return outcome
                report.iterations += 1
                vertex = outcome
        except SingularError:
            if not search.rounds_left:
                return OutOfPrecision(message="a basis is too ill-conditioned")
            report.outcome = "ill-conditioned"
            return None
        return optimum(vertex, search.allowance, search.rhs)

    def _judge(self, search: _Search) -> Vertex:
        """The vertex of the proposed basis. If HiGHS has proposed none, it has had its turn."""
        last, places = search.vertex, search.places
        if places is not None:
            try:
                vertex = self._move_to(search, places, search.allowance)
            except SingularError:
                if search.rounds_left == _MOST_ROUNDS:
                    raise  # HiGHS has not been asked yet
            else:
                if last is not None and search.hint is None and _is_same(vertex, last):
                    search.rounds_left = 0
                return vertex
        if last is None:
            return self._move_to(search, _slack_basis(self._scaled.near), search.allowance)
        search.places, search.rounds_left = last.places, 0
        return last

    def _step(self, search: _Search, vertex: Vertex) -> Vertex | Solution:
        """One precise pivot or, where none helps, a proof or the least change of the data."""
        step, search.hint = pivot(vertex, search.hint, self._rng), None
        if isinstance(step, Move):
            places, allowance = step.places, search.allowance
        elif isinstance(outcome := self._without_a_pivot(search, vertex, step), Solution):
            return outcome
        else:
            places, allowance = vertex.places, outcome
        search.steps += 1
        self.steps += 1
        self._budget.count_pivots(1)
        return self._move_to(search, places, allowance, may_replace=False)

    def _without_a_pivot(
        self, search: _Search, vertex: Vertex, step: Stuck | Unblocked
    ) -> Allowance | Solution:
        allowance, rhs = search.allowance, search.rhs
        if isinstance(step, Unblocked):
            return proof(vertex, step, allowance, rhs) or allowance.with_rounded_costs(vertex, step)
        if (rhs.row_weights * step.y).any():
            return allowance.with_repair(vertex, step, rhs.row_weights)
        return (
            allowance.with_last_digits(vertex, step)
            or proof(vertex, step, allowance, rhs)
            or allowance.with_rounded_rows(vertex, step)
        )

    def _move_to(
        self, search: _Search, places: Places, allowance: Allowance, *, may_replace: bool = True
    ) -> Vertex:
        changes = allowance.row_offsets, allowance.cost_offsets, allowance.allowed_violation
        vertex = Vertex(search.lp, places, self._rounding, self._budget.watch, *changes)
        if vertex.replaced and not may_replace:
            raise SingularError
        search.vertex, search.places, search.allowance = vertex, vertex.places, allowance
        return vertex

    def _ask_highs(self, search: _Search) -> None:
        """Leaves its basis in `search.places`, or None."""
        start, vertex = search.places, search.vertex
        search.places = search.hint = None
        search.rounds_left -= 1
        if self._highs is None:
            search.rounds_left = 0
            return
        with self._budget.stage("simplex", "highs") as report:
            if vertex is None:
                data, prefer_primal = self._without_far_bounds(search.lp), False
            else:
                self.rounds += 1
                search.magnifier = search.magnifier or Magnifier(self._scaled.near)
                data = search.magnifier.around(vertex)
                # Left to choose, HiGHS takes the dual method for any primal fault. Its phase 1
                # then walks thousands of pivots away from a vertex that was all but feasible.
                prefer_primal = largest(vertex.excess) < largest(vertex.gain)
            found = self._highs.run(data, start, report, prefer_primal=prefer_primal)
        self.highs_iterations += report.iterations
        self._budget.count_pivots(report.iterations)
        search.places, search.hint = found or (None, None)

    def _without_far_bounds(self, lp: Lp) -> tuple[Vector, Vector, Vector]:
        near = self._scaled.near
        far_lower = np.isinf(near.lower_bounds) & np.isfinite(self._scaled.lp.lower_bounds)
        far_upper = np.isinf(near.upper_bounds) & np.isfinite(self._scaled.lp.upper_bounds)
        lower = np.where(far_lower, -np.inf, lp.lower_bounds)
        return lp.c, lower, np.where(far_upper, np.inf, lp.upper_bounds)

    def _limit_reached(self, search: _Search, vertex: Vertex) -> Solution | None:
        if not self._budget.seconds_left:
            raise OutOfTimeError
        if not self._budget.pivots_left:
            message = "the iteration limit was reached"
            return Solution(status=Status.ITERATION_LIMIT, message=message)
        if search.steps < _MOST_STEPS:
            return None
        message = (
            f"after {_MOST_STEPS} precise pivots, {counted(vertex.primal_faults, 'value')} "
            f"and {counted(vertex.dual_faults, 'price')} are still wrong"
        )
        return Solution(status=Status.STALLED, message=message)

    def _verified(self, solution: Solution, search: _Search) -> Solution:
        is_untouched = search.rhs.shift is None and not (search.steps or search.magnifier)
        if is_untouched or not solution.status.is_answer:
            return solution  # a basis of the data as given has passed a stricter test
        faults = verify(self._problem, solution, ANY_SHIFT).faults
        return OutOfPrecision(message=faults[0]) if faults else solution

    @cached_property
    def _highs(self) -> "Highs | None":
        """None where highspy cannot be loaded. It is slow to import, and seldom needed."""
        try:
            from pfmtrlp_cli.solvers.plus.vertex.highs import Highs
        except (ImportError, OSError):
            return None
        return Highs(self._scaled.lp.A, self._budget) if self._scaled.lp.A.entries else None

    @cached_property
    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(0)


def _is_same(one: Vertex, other: Vertex) -> bool:
    is_same_basis = np.array_equal(one.places == Place.BASIC, other.places == Place.BASIC)
    return is_same_basis and np.array_equal(one.values, other.values)


def _slack_basis(lp: Lp) -> Places:
    places = np.full(lp.n + lp.m, Place.AT_ZERO, np.int8)
    places[lp.upper_bounds < np.inf] = Place.AT_UPPER
    places[lp.lower_bounds > -np.inf] = Place.AT_LOWER
    places[lp.n :] = Place.BASIC
    return places


def _merge_last_stages(stages: list[Stage]) -> None:
    """Leave one `simplex` and one `vertex` stage for a series of solves, which may be hundreds."""
    merged: dict[str, Stage] = {}
    while stages and stages[-1].name in ("simplex", "vertex"):
        stage = stages.pop()
        if later := merged.get(stage.name):
            iterations = later.iterations + stage.iterations
            stage = replace(later, iterations=iterations, cpu_time=later.cpu_time + stage.cpu_time)
        merged[stage.name] = stage
    stages.extend(reversed(merged.values()))
