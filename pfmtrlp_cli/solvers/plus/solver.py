"""The solver `pfmtrlp-plus`: which phase runs when."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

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
from pfmtrlp_cli.solvers.plus.tactics import CAREFUL, QUICK, Tactics

# Once the repair has found no fault with b, a row may miss it by this many tolerances if that is
# small beside its terms.
_LAX = 1e3


def solve(problem: Problem, settings: Settings) -> Solution:
    if problem.has_crossed_bounds:  # no move of b helps, and the proof needs no row
        proof = np.zeros(problem.A.shape[0])
        return Solution(status=Status.INFEASIBLE, certificate=proof, message=problem.crossing)
    budget = Budget(settings)
    with np.errstate(all="ignore"):  # iterates overflow on an unbounded problem
        solution = _Search(problem, budget, settings.max_shift).run()
    return replace(solution, iterations=budget.iterations)


class _Search:
    """Works on versions of the problem, and holds every result against the problem itself."""

    def __init__(self, problem: Problem, budget: Budget, max_shift: float) -> None:
        self._problem, self._budget, self._max_shift = problem, budget, max_shift
        self._failures: list[Answer] = []
        self._unproven: list[tuple[BoundedLp, Tactics, Vector]] = []
        """Repairs that came with no evidence that b needs one. They are the last resort."""
        self._reached = False
        """Whether any repair has ended within max_shift."""
        self._ray = cache(partial(find_ray, problem))

    def run(self) -> Solution:
        problem = self._problem
        bounded = cache(BoundedLp.of)  # so that a retry finds the ray search in its cache
        for tactics in (QUICK, CAREFUL):
            for version in filter(None, (without_far_bounds(problem, tactics.loose), problem)):
                if solution := self._phases(bounded(version), tactics):
                    return solution
        for lp, tactics, shift in self._unproven:
            if solution := self._try(presolve, lp, tactics, shift):
                return solution
        return self._best_effort()

    def _phases(self, lp: BoundedLp, tactics: Tactics) -> Solution | None:
        """A clean problem takes the first line alone."""
        if solution := self._try(presolve, lp, tactics, None, wary=True):
            return solution
        if self._budget.exhausted:
            return None

        nearest = repair(self._problem, lp, tactics, self._budget, self._max_shift)
        if nearest.farkas is not None:
            return Solution(
                status=Status.INFEASIBLE, shift=nearest.shift, certificate=nearest.farkas
            )
        shift = None
        if largest(nearest.shift) <= self._max_shift:
            self._reached = True
            if nearest.needed:
                shift = nearest.shift
            elif nearest.shift.any():
                self._unproven.append((lp, tactics, nearest.shift))

        for reduce in (unchanged,) if shift is None else (presolve, unchanged):
            if self._failures and self._ray(lp, self._budget) is not None:
                break
            if solution := self._try(reduce, lp, tactics, shift):
                return solution
        ray = self._ray(lp, self._budget)
        if ray is not None and self._fits(nearest.x, shift, 1.0):
            return Solution(status=Status.UNBOUNDED, x=nearest.x, shift=shift, certificate=ray)
        return None

    def _try(
        self,
        reduce: Callable[[BoundedLp], Presolved],
        lp: BoundedLp,
        tactics: Tactics,
        shift: Vector | None,
        wary: bool = False,
    ) -> Solution | None:
        if self._budget.exhausted:
            return None
        moved = lp if shift is None else replace(lp, b=lp.b + shift)
        answer_of = partial(self._answer, lp, shift)
        with suppress(ConflictError):
            answer = optimise(reduce(moved), tactics, self._budget, answer_of, wary)
            # Beside large terms, noise passes the relative tests. It still calls for a repair.
            fits = partial(self._fits, answer.x, answer.shift, 1.0 if wary else _LAX)
            if answer.shortfall <= 1 or (answer.sufficient and fits()):
                return _solution(answer)
            self._failures.append(answer)
        return None

    def _answer(self, lp: BoundedLp, shift: Vector | None, x: Vector, y: Vector) -> Answer:
        problem, tolerance = self._problem, self._budget.tolerance
        x = np.minimum(np.maximum(x, lp.lower), lp.upper)
        if shift is not None:
            shift = settled_shift(problem, lp, x, y, shift, self._max_shift, tolerance)
        return Answer.of(problem, x[: len(problem.c)], problem.sense * y, shift, tolerance)

    def _fits(self, x: Vector, shift: Vector | None, tolerances: float) -> bool:
        problem, allowed = self._problem, tolerances * self._budget.tolerance
        return shift is not None or is_negligible(problem, x, violation(problem, x), allowed)

    def _best_effort(self) -> Solution:
        """With nothing left to try, an answer within the tolerance itself counts."""
        best = min(self._failures, default=None)
        near = best and min(best.relative_error, best.absolute_error) <= 1
        if best and near and self._fits(best.x, best.shift, _LAX):
            return _solution(best)
        status = self._budget.exhausted or Status.STALLED
        solution = _solution(best, status) if best else Solution(status=status)
        if status is Status.STALLED and not self._reached:
            message = "no x was found that fits b, nor a proof that none does"
            return replace(solution, message=message)
        return solution


def _solution(answer: Answer, status: Status | None = None) -> Solution:
    solved = Status.OPTIMAL if answer.shift is None else Status.REPAIRED
    return Solution(status=status or solved, x=answer.x, y=answer.y, shift=answer.shift)
