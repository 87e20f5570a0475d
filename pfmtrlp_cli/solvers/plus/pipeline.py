"""The one way from a right-hand side to a solution, for plain, noisy and measured models.

Problem → presolved Lp → interior point → basis → vertex
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from pfmtrlp_cli.core.crossover import resumed
from pfmtrlp_cli.core.ipm.optimum import Checkpoint
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.watch import OutOfTimeError
from pfmtrlp_cli.model.arrays import Places, Vector
from pfmtrlp_cli.model.dust import drop_dust
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.interior import Interior
from pfmtrlp_cli.solvers.plus.notes import with_stages
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide
from pfmtrlp_cli.solvers.plus.vertex.answers import OutOfPrecision
from pfmtrlp_cli.solvers.plus.vertex.simplex import Simplex

# With this many simplex steps, and so many times √m, a start has cost about a cold solve. A step
# grows dearer with the problem, nearly as fast as an interior iteration does.
_SPARE_STEPS, _STEPS_PER_ROOT = 200, 8
_NO_STEPS = Solution(status=Status.ITERATION_LIMIT, message="the iteration limit was reached")


class Pipeline:
    def __init__(self, problem: Problem, settings: Settings, budget: Budget | None = None) -> None:
        self.problem, self.settings, self.budget = problem, settings, budget or Budget(settings)
        self._interior: Interior | None = None
        self._places: Places | None = None
        self.nearest_x: Vector | None = None
        """The best point of the repair so far."""
        self._may_retry = True
        self._failure = ""
        """Why the last search for a vertex failed, if it did."""

    def run(self, phases: Callable[["Pipeline"], Solution]) -> Solution:
        """Let `phases` decide what to solve for. At the time limit, the best point comes back."""
        problem = self.problem
        if problem.has_crossed_bounds:  # no move of b helps, and the proof needs no row
            proof = np.zeros(problem.A.shape[0])
            return Solution(status=Status.INFEASIBLE, certificate=proof, message=problem.crossing)
        with np.errstate(all="ignore"):  # iterates overflow on an unbounded or infeasible problem
            try:
                solution = phases(self)
            except OutOfTimeError:
                self._failure = "the time limit was reached"
                solution = self._best_effort(Status.TIME_LIMIT)
        return with_stages(solution, self.budget, self._failure if self.settings.crossover else "")

    @cached_property
    def scaled(self) -> Scaled:
        return Scaled(self.problem)

    @cached_property
    def without_dust(self) -> Scaled:
        """Presolve would take dust at its word, and force a column to zero for its sake."""
        meant = drop_dust(self.problem)
        return self.scaled if meant is self.problem else Scaled(meant)

    @property
    def has_found_contradiction(self) -> bool:
        """Whether the last presolve has, beyond rounding error and with no dust left out."""
        interior = self._interior
        return bool(interior and interior.is_contradictory and self.without_dust is self.scaled)

    def approach(self, rhs: RightHandSide, *, stop_at_conflict: bool = False) -> bool:
        """Presolve, the interior method and crossover. False if they stop at a conflict.

        Presolve leaves out dust and far bounds too.
        """
        return self._approach(Interior(self.without_dust, rhs, self.budget), stop_at_conflict)

    def finish(self, rhs: RightHandSide) -> Solution:
        """From where the last approach ended, the answer for the whole problem."""
        if not self.settings.crossover:
            assert self._interior is not None
            return self._interior.solution(is_last=not self._may_retry)
        solution = self._simplex.solve(self._places, rhs) if self.budget.pivots_left else _NO_STEPS
        self._failure = "" if solution.status.is_answer else solution.message
        if solution.status.is_answer:
            return solution
        # The interior point may stand in, unless it cannot be believed or a retry may do better.
        fallback = self._best_effort(solution.status)
        is_doubtful = isinstance(solution, OutOfPrecision) or rhs.is_given != self._is_for_given
        if is_doubtful or (solution.status is Status.STALLED and self._may_retry):
            return replace(fallback, status=solution.status)
        return fallback

    def resume(self, start: Places, rhs: RightHandSide) -> Solution | None:
        """The answer by simplex steps from an earlier basis. None if they find no optimum soon."""
        budget, scaled = self.budget, self.scaled
        lp = rhs.applied_to(scaled, near=True)
        most = int(min(_SPARE_STEPS + _STEPS_PER_ROOT * lp.m**0.5, budget.pivots_left))
        with budget.stage("start") as report:
            places, steps, is_optimal = resumed(
                lp, start, budget.watch, most, rhs.primal_tolerance(scaled)
            )
            report.iterations, report.outcome = steps, "optimal" if is_optimal else "of no use"
        budget.count_pivots(steps)
        return self._simplex.solve(places, rhs) if is_optimal else None

    def retry(self, rhs: RightHandSide) -> Solution:
        """Once more, without presolve and with nothing left out. After that, the best point."""
        if not self._may_retry or not self.budget.iterations_left:
            fallback = self._best_effort(self.budget.ending)
            return replace(fallback, status=Status.STALLED) if self._failure else fallback
        self._may_retry = False
        last = self._interior if rhs.is_given == self._is_for_given else None
        self._approach(Interior(self.scaled, rhs, self.budget, simplify=False, last=last), False)
        return self.finish(rhs)

    def solve(self, rhs: RightHandSide) -> Solution:
        self.approach(rhs)
        solution = self.finish(rhs)
        return self.retry(rhs) if solution.status is Status.STALLED else solution

    def _approach(self, interior: Interior, stop_at_conflict: bool) -> bool:
        self._interior, self._places, crossover = interior, None, self.settings.crossover
        # Once crossover has failed, the interior point may have to be the answer.
        hands_over = crossover and not self._failure
        simplex_first = hands_over and stop_at_conflict and self.settings.simplex_first
        checkpoint = interior.run(
            stop_at_conflict, hands_over=hands_over, simplex_first=simplex_first
        )
        if checkpoint is Checkpoint.CONFLICT and stop_at_conflict:
            return False
        if crossover and self.budget.pivots_left:
            self._places = interior.basis()
        return True

    @property
    def _is_for_given(self) -> bool:
        return self._interior is None or self._interior.rhs.is_given

    @cached_property
    def _simplex(self) -> Simplex:
        return Simplex(self.problem, self.scaled, self.budget)

    def _best_effort(self, status: Status) -> Solution:
        """The interior method's best point, with this status unless it is within the tolerance."""
        solution = self._interior.solution(is_last=True) if self._interior else None
        if solution is None or solution.x is None:
            no_prices = None if self.nearest_x is None else np.zeros(self.problem.A.shape[0])
            return Solution(status=status, x=self.nearest_x, y=no_prices)
        if solution.shift is not None and status is Status.TIME_LIMIT:
            return replace(solution, status=status)  # the repair has not been held to its limits
        return solution if solution.status.is_solved else replace(solution, status=status)
