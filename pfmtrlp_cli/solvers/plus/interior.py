"""Presolve and the interior method for one right-hand side, and crossover from their point."""

import math
from contextlib import suppress

from pfmtrlp_cli.core.crossover import Crossover
from pfmtrlp_cli.core.ipm.first_point import Start
from pfmtrlp_cli.core.ipm.optimum import Checkpoint, Optimiser
from pfmtrlp_cli.core.ipm.path import Path
from pfmtrlp_cli.core.ipm.standard import StandardLp
from pfmtrlp_cli.core.presolve import ConflictError, Presolved, UnboundedError, presolve
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.model.arrays import Places, Vector, largest
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.budget import Budget, Report
from pfmtrlp_cli.solvers.plus.answer import RELATIVE_GOAL, Answer, on_pressed_bounds
from pfmtrlp_cli.solvers.plus.progress import Progress
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide
from pfmtrlp_cli.solvers.plus.simplex_first import BasicSolution, slow_cost, try_simplex

# The iterations to wait for an error to halve: when the simplex method can take over, and when not.
_PATIENCE_WITH_HELP, _PATIENCE_ALONE = 10, 20
# Once the gap has closed, the iterations to wait for a sufficient answer to get better, and for
# another to become sufficient.
_POLISH, _RESCUE = 3, 9
# A point with a larger relative error tells crossover nothing about the optimal basis.
_USABLE = 1e-2
# What crossover takes for a violation, unless a repaired b allows more. Presolve forgives a
# repaired b as much, since the vertex will move it on.
_PRIMAL_TOLERANCE = 1e-9
# That tolerance is absolute, and must exceed the rounding error of the values. They can be far
# above this where most of b is faint noise, which has then set the unit.
_LARGEST_VALUE = 1e6

_OUTCOMES = {
    Checkpoint.NEAR_ENOUGH: "converged",
    Checkpoint.GAP_CLOSED: "converged",
    Checkpoint.CONFLICT: "b does not fit",
    Checkpoint.STALLED: "gave up",
    Checkpoint.SLOW: "left to HiGHS",
    Checkpoint.OUT_OF_ITERATIONS: Status.ITERATION_LIMIT.value,
}


class Interior:
    def __init__(
        self,
        scaled: Scaled,
        rhs: RightHandSide,
        budget: Budget,
        *,
        simplify: bool = True,
        last: "Interior | None" = None,
    ) -> None:
        """`last` is an earlier attempt for the same b, whose point stands until it is beaten."""
        self._scaled, self.rhs, self._budget, self._simplify = scaled, rhs, budget, simplify
        self._lp = rhs.applied_to(scaled, near=simplify)
        self._presolved: Presolved | None = None
        self._point: tuple[Vector, Vector] | None = None
        """The variables and prices of the presolved problem with the least error."""
        self._error = math.inf
        self.is_contradictory = self._may_try_simplex = False
        self._by_simplex: BasicSolution | None = None
        self._best: Answer | None = last._best_answer() if last else None

    def run(self, stop_at_conflict: bool, *, hands_over: bool, simplex_first: bool) -> Checkpoint:
        """Until crossover can take over or, without it, until the answer meets its goals."""
        budget, units = self._budget, self._scaled.units
        if self._simplify and (ending := self._presolve()) is not None:
            return ending
        if self._presolved is not None:
            units = units[self._presolved.kept]
        self._may_try_simplex = simplex_first
        with budget.stage("interior") as report:
            checkpoint = Checkpoint.STALLED
            with suppress(FloatingPointError):
                lp = StandardLp(self._lp, units, self._scaled.objective_unit, budget.watch)
                checkpoint = self._start_and_follow(lp, report, stop_at_conflict, hands_over)
            report.outcome = _OUTCOMES[checkpoint]
        return checkpoint

    def basis(self) -> Places | None:
        """What crossover makes of the point. None if there is no point to speak of."""
        if self._by_simplex is not None:
            return self._restored(*self._by_simplex)
        if self._point is None or not self._error < _USABLE:
            return None
        budget, lp, (variables, y) = self._budget, self._lp, self._point
        unit = 2.0 ** max(math.frexp(largest(variables) / _LARGEST_VALUE)[1], 0)
        tolerance = max(_PRIMAL_TOLERANCE, self.rhs.primal_tolerance(self._scaled) / unit)
        with budget.stage("crossover") as report:
            if unit > 1:
                lp = lp.changed(lower=lp.lower_bounds / unit, upper=lp.upper_bounds / unit)
            x = variables[: lp.n] / unit
            found = Crossover(lp, x, y, budget.watch, primal_tolerance=tolerance)
            report.iterations = found.push_pivots
        with budget.stage("simplex") as report:
            found.clean_up(int(min(budget.pivots_left, 2**31 - 1)))
            report.iterations = found.simplex_steps
            report.outcome = "optimal" if found.is_optimal else "not optimal"
            budget.count_pivots(found.simplex_steps)
            return self._restored(found.x * unit, found.y, found.places)

    def solution(self, *, is_last: bool) -> Solution:
        """The best point. With nothing left to try, one within the tolerance itself counts."""
        best, status = self._best_answer(), self._budget.ending
        if best is None:
            return Solution(status=status)
        if best.is_accepted(is_last=is_last):
            status = Status.OPTIMAL if best.shift is None else Status.REPAIRED
        return Solution(status=status, x=best.x, y=best.y, shift=best.shift)

    def _presolve(self) -> Checkpoint | None:
        """How the attempt ends, if presolve ends it."""
        forgiven = () if self.rhs.is_given else (_PRIMAL_TOLERANCE,)
        with self._budget.stage("presolve") as report:
            try:
                self._presolved = presolve(self._lp, self._budget.watch, *forgiven)
            except ConflictError:
                if not self.rhs.is_given:  # the repair's own x meets this b, but for rounding
                    report.outcome = "not used"
                    return None
                self.is_contradictory = True
                report.outcome = _OUTCOMES[Checkpoint.CONFLICT]
                return Checkpoint.CONFLICT
            except (UnboundedError, OverflowError) as error:
                report.outcome = "found a ray" if isinstance(error, UnboundedError) else "gave up"
                return Checkpoint.STALLED
            self._lp = lp = self._presolved.lp
            report.outcome = f"{lp.m} × {lp.n} left"
        return None

    def _start_and_follow(
        self, lp: StandardLp, report: Report, stop_at_conflict: bool, hands_over: bool
    ) -> Checkpoint:
        if self._is_solved_by_simplex(lp):
            return Checkpoint.SLOW
        start = Start(lp)
        if stop_at_conflict and start.is_outside_range(RELATIVE_GOAL * self._budget.tolerance):
            return Checkpoint.CONFLICT
        with self._budget.following(start.for_optimum(), "solve", report) as path:
            return self._follow(path, stop_at_conflict, hands_over)

    def _is_solved_by_simplex(self, lp: StandardLp) -> bool:
        if self._may_try_simplex and lp.system.iteration_cost > slow_cost(self._lp):
            self._may_try_simplex = False
            self._by_simplex = try_simplex(self._lp, lp.system, self._budget)
        return self._by_simplex is not None

    def _restored(self, x: Vector, y: Vector, places: Places) -> Places:
        return places if self._presolved is None else self._presolved.restore_basis(x, y, places)[2]

    def _follow(self, path: Path, stop_at_conflict: bool, hands_over: bool) -> Checkpoint:
        budget, polish = self._budget, Progress()
        optimiser = Optimiser(path, RELATIVE_GOAL * budget.tolerance, budget.tolerance)
        optimiser.hands_over, optimiser.reports_conflict = hands_over, stop_at_conflict
        optimiser.patience = _PATIENCE_WITH_HELP if hands_over else _PATIENCE_ALONE
        optimiser.slow_cost = slow_cost(self._lp) if self._may_try_simplex else math.inf
        try:
            checkpoint = optimiser.follow(budget.iterations_left)
            if checkpoint is Checkpoint.SLOW and not self._is_solved_by_simplex(path.iterate.lp):
                optimiser.slow_cost = math.inf
                checkpoint = optimiser.follow(budget.iterations_left)
            while checkpoint is Checkpoint.GAP_CLOSED:
                answer = self._answer(path.iterate.variables(), path.iterate.prices())
                best = self._best = min(self._best or answer, answer)
                polish.note(answer.shortfall)
                if best.shortfall <= 1 or polish.idle >= (_POLISH if best.sufficient else _RESCUE):
                    return checkpoint if best.sufficient else Checkpoint.STALLED
                checkpoint = optimiser.follow(budget.iterations_left)
        finally:
            self._point, self._error = optimiser.best(), optimiser.error
        if checkpoint is Checkpoint.CONFLICT and self._best and self._best.sufficient:
            return Checkpoint.GAP_CLOSED  # the residual has stopped at rounding error
        return checkpoint

    def _best_answer(self) -> Answer | None:
        if self._point is None or (self._best and self._best.shortfall <= 1):
            return self._best
        answer = self._answer(*self._point)
        return min(self._best or answer, answer)

    def _answer(self, variables: Vector, y: Vector) -> Answer:
        problem, units, x = self.rhs.problem, self._scaled.units, variables[: self._lp.n]
        if self._presolved is not None:
            x, y = self._presolved.restore(x, y)
        x = (x * units[: len(x)]).clip(problem.lower, problem.upper)
        y = y * self._scaled.objective_unit / units[len(x) :]
        tolerance = self._budget.tolerance
        answer = Answer(problem, x, y, self.rhs.shift_in_interior(x, y, tolerance), tolerance)
        if answer.sufficient and answer.absolute_error > 1:
            x = on_pressed_bounds(problem, x, y, tolerance)
            shift = self.rhs.shift_in_interior(x, y, tolerance)
            answer = min(answer, Answer(problem, x, y, shift, tolerance))
        return answer
