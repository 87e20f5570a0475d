"""The one way from a right-hand side to a solution, for plain, noisy and measured models.

Problem → presolved Lp → interior point → basis → vertex
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from pfmtrlp_cli.core.ipm.optimum import Checkpoint
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.watch import OutOfTimeError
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

_NO_FIT = Solution(status=Status.STALLED, message="b does not seem to fit")


class Pipeline:
    def __init__(self, problem: Problem, settings: Settings, budget: Budget | None = None) -> None:
        self.problem, self.settings, self.budget = problem, settings, budget or Budget(settings)
        self._interior: Interior | None = None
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

    def solve(self, rhs: RightHandSide, *, stop_at_conflict: bool = False) -> Solution:
        """Presolve leaves out dust and far bounds too. The answer is held against the whole."""
        interior = Interior(self.without_dust, rhs, self.budget, simplify=True)
        return self._solve(interior, rhs, stop_at_conflict)

    def retry(self, rhs: RightHandSide) -> Solution | None:
        """Once more, on the whole problem as it is. None if that has been done."""
        if not self._may_retry or self.budget.exhausted:
            return None
        self._may_retry = False
        interior = Interior(self.scaled, rhs, self.budget, simplify=False, last=self._interior)
        return self._solve(interior, rhs, stop_at_conflict=False)

    def solve_or_retry(self, rhs: RightHandSide) -> Solution:
        solution = self.solve(rhs)
        return (solution.status is Status.STALLED and self.retry(rhs)) or solution

    def _solve(self, interior: Interior, rhs: RightHandSide, stop_at_conflict: bool) -> Solution:
        self._interior, crossover = interior, self.settings.crossover
        if crossover and not self._failure:
            checkpoint = interior.approach(stop_at_conflict)
        else:
            checkpoint = interior.converge(stop_at_conflict)
        if checkpoint is Checkpoint.CONFLICT and (stop_at_conflict or self._may_retry):
            return _NO_FIT
        if not crossover:
            return interior.solution(is_last=not self._may_retry)
        if not self.budget.pivots_left:
            self._failure = "the iteration limit was reached"
            return self._best_effort(Status.ITERATION_LIMIT)

        solution = self._simplex.solve(interior.basis(), rhs)
        self._failure = "" if solution.status.is_answer else solution.message
        if solution.status.is_answer:
            return solution
        if isinstance(solution, OutOfPrecision):
            return replace(self._best_effort(Status.STALLED), status=Status.STALLED)
        if solution.status is Status.STALLED and self._may_retry:
            return replace(self._best_effort(Status.STALLED), status=Status.STALLED)
        return self._best_effort(solution.status)

    @cached_property
    def _simplex(self) -> Simplex:
        return Simplex(self.problem, self.scaled, self.budget)

    def _best_effort(self, status: Status) -> Solution:
        """The interior method's best point, with this status unless it is within the tolerance."""
        if self._interior is None:
            return Solution(status=status)
        solution = self._interior.solution(is_last=True)
        return solution if solution.status.is_solved else replace(solution, status=status)
