"""The solver `pfmtrlp-plus`: which phase runs when."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.plus.answer import Answer, is_negligible, violation
from pfmtrlp_cli.solvers.plus.bounded import BoundedLp
from pfmtrlp_cli.solvers.plus.budget import Budget
from pfmtrlp_cli.solvers.plus.far_bounds import without_far_bounds
from pfmtrlp_cli.solvers.plus.optimise import optimise
from pfmtrlp_cli.solvers.plus.presolve import presolve, unchanged
from pfmtrlp_cli.solvers.plus.presolve.workspace import ConflictError, Presolved
from pfmtrlp_cli.solvers.plus.ray import find_ray
from pfmtrlp_cli.solvers.plus.repair import repair
from pfmtrlp_cli.solvers.plus.shift import settled_shift


def solve(problem: Problem, settings: Settings) -> Solution:
    if problem.has_crossed_bounds:  # no move of b helps, and the proof needs no row
        proof = np.zeros(problem.A.shape[0])
        return Solution(status=Status.INFEASIBLE, certificate=proof, message=problem.crossing)
    budget = Budget(settings)
    with np.errstate(all="ignore"):  # iterates overflow on an unbounded problem
        for version in filter(None, (without_far_bounds(problem), problem)):
            solution = _Search(problem, BoundedLp.of(version), budget, settings.max_shift).run()
            if solution.status is not Status.STALLED:
                break
    return replace(solution, iterations=budget.iterations)


class _Search:
    """Works on `lp`, and holds every result against `problem`."""

    def __init__(self, problem: Problem, lp: BoundedLp, budget: Budget, max_shift: float) -> None:
        self._problem, self._lp, self._budget, self._max_shift = problem, lp, budget, max_shift
        self._failures: list[Answer] = []

    def run(self) -> Solution:
        """A clean problem takes the first line alone."""
        if solution := self._try(presolve, None, wary=True):
            return solution

        if self._budget.exhausted:
            return self._best_effort()
        nearest = repair(self._problem, self._lp, self._budget, self._max_shift)
        if nearest.farkas is not None:
            return Solution(
                status=Status.INFEASIBLE, shift=nearest.shift, certificate=nearest.farkas
            )
        acceptable = largest(nearest.shift) <= self._max_shift
        tries: list[tuple[Callable[[BoundedLp], Presolved], Vector | None]] = []
        if not (nearest.needed and acceptable):
            tries += [(unchanged, None)]
        if acceptable:
            tries += [(presolve, nearest.shift), (unchanged, nearest.shift)]

        shift = nearest.shift if nearest.needed and acceptable else None
        for reduce, tried_shift in tries:
            if self._budget.exhausted or (self._failures and self._ray is not None):
                break
            if solution := self._try(reduce, tried_shift, wary=False):
                return solution
        if self._ray is not None and (shift is not None or self._fits(nearest.x)):
            return Solution(
                status=Status.UNBOUNDED, x=nearest.x, shift=shift, certificate=self._ray
            )
        solution = self._best_effort()
        if solution.status is Status.STALLED and not acceptable:
            return replace(
                solution, message="no x was found that fits b, nor a proof that none does"
            )
        return solution

    def _try(
        self, reduce: Callable[[BoundedLp], Presolved], shift: Vector | None, wary: bool
    ) -> Solution | None:
        lp = self._lp if shift is None else replace(self._lp, b=self._lp.b + shift)
        with suppress(ConflictError):
            answer = optimise(reduce(lp), self._budget, partial(self._answer, shift), wary)
            # Beside large terms, noise passes the relative tests. It still calls for a repair.
            if answer.sufficient and (answer.shortfall <= 1 or not wary or self._fits(answer.x)):
                return _solution(answer)
            self._failures.append(answer)
        return None

    def _answer(self, shift: Vector | None, x: Vector, y: Vector) -> Answer:
        problem, lp, tolerance = self._problem, self._lp, self._budget.tolerance
        x = np.minimum(np.maximum(x, lp.lower), lp.upper)
        if shift is not None:
            shift = settled_shift(problem, lp, x, y, shift, self._max_shift, tolerance)
        return Answer.of(problem, x[: len(problem.c)], problem.sense * y, shift, tolerance)

    def _fits(self, x: Vector) -> bool:
        problem = self._problem
        return is_negligible(problem, x, violation(problem, x), self._budget.tolerance)

    @cached_property
    def _ray(self) -> Vector | None:
        return None if self._budget.exhausted else find_ray(self._problem, self._lp, self._budget)

    def _best_effort(self) -> Solution:
        """With nothing left to try, an answer within the tolerance itself counts."""
        status = self._budget.exhausted or Status.STALLED
        if not self._failures:
            return Solution(status=status)
        best = min(self._failures)
        within_tolerance = min(best.relative_error, best.absolute_error) <= 1
        return _solution(best, None if within_tolerance else status)


def _solution(answer: Answer, status: Status | None = None) -> Solution:
    solved = Status.OPTIMAL if answer.shift is None else Status.REPAIRED
    return Solution(status=status or solved, x=answer.x, y=answer.y, shift=answer.shift)
