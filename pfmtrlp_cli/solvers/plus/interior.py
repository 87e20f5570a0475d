"""The phases of the interior method on one problem. Each result is held against that problem."""

from dataclasses import replace
from functools import partial

import numpy as np

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.phases.answer import Answer, is_negligible, violation
from pfmtrlp_cli.solvers.plus.phases.optimise import TO_THE_END, Stopping, optimise
from pfmtrlp_cli.solvers.plus.phases.ray import find_ray
from pfmtrlp_cli.solvers.plus.phases.repair import Repair, repair
from pfmtrlp_cli.solvers.plus.phases.shift import settled_shift
from pfmtrlp_cli.solvers.plus.preparation.bounded import BoundedLp
from pfmtrlp_cli.solvers.plus.preparation.presolve import presolve, unchanged
from pfmtrlp_cli.solvers.plus.preparation.presolve.workspace import ConflictError, Presolved
from pfmtrlp_cli.solvers.plus.preparation.relaxation import Relaxation

# Once the repair has found no fault with b, a row may miss it by this many tolerances if that is
# small beside its terms.
_LAX = 1e3


class Interior:
    def __init__(
        self, problem: Problem, budget: Budget, max_shift: float, stopping: Stopping = TO_THE_END
    ) -> None:
        self._problem, self._budget, self._max_shift = problem, budget, max_shift
        self._stopping = stopping
        self._relaxation = Relaxation(problem)
        self.best: Answer | None = None
        """The best point of the attempts for the present b, good enough or not."""
        self._nearest: Repair | None = None

    def approach(
        self,
        nearest: Repair | None = None,
        *,
        stop_if_infeasible: bool = False,
        simplify: bool = True,
        stopping: Stopping | None = None,
    ) -> Answer | None:
        """Iterate towards the optimum for b, or for the repaired b if a repair is needed."""
        if self._budget.exhausted:
            return None
        shift = nearest.shift if nearest and nearest.is_needed else None
        lp = self._relaxation.lp if simplify else BoundedLp.of(self._problem)
        moved = lp if shift is None else replace(lp, b=lp.b + shift)
        try:
            answer = optimise(
                _presolved(moved, stop_if_infeasible) if simplify else unchanged(moved),
                self._budget,
                partial(self._answer, lp, shift),
                stopping or self._stopping,
                stop_if_infeasible,
            )
        except (ConflictError, FloatingPointError):
            return None
        self.best = min(self.best, answer) if self.best else answer
        return answer

    def optimise(
        self,
        nearest: Repair | None = None,
        *,
        stop_if_infeasible: bool = False,
        simplify: bool = True,
    ) -> Solution | None:
        """The same, but None unless the optimum is reached."""
        answer = self.approach(nearest, stop_if_infeasible=stop_if_infeasible, simplify=simplify)
        if answer is None:
            return None
        # Beside large terms, noise passes the relative tests. It still calls for a repair.
        fits = partial(self._fits, answer.x, answer.shift, 1.0 if stop_if_infeasible else _LAX)
        if answer.shortfall <= 1 or (answer.sufficient and fits()):
            return self._solution(answer)
        return None

    def repair(self, farkas: Vector | None = None) -> Repair:
        """The nearest b that fits. `farkas` is a proof that b does not, if one is known."""
        relaxation = self._relaxation
        while True:
            nearest = repair(self._problem, relaxation.lp, self._budget, self._max_shift, farkas)
            if self._budget.exhausted or not relaxation.restore_what_matters(nearest.x):
                break
        self._nearest = nearest
        if nearest.is_needed:
            self.best = None
        return nearest

    def unbounded(self, nearest: Repair) -> Solution | None:
        """A ray from the point that the repair reached, if there is one."""
        shift = nearest.shift if nearest.is_needed else None
        if not self._fits(nearest.x, shift, 1.0):
            return None
        ray = find_ray(self._problem, self._budget)
        if ray is None:
            return None
        solution = Solution(status=Status.UNBOUNDED, x=nearest.x, certificate=ray)
        return replace(solution, shift=shift, repair_certificate=nearest.farkas)

    def finish_alone(self) -> None:
        """If the iteration stopped short for a crossover that has failed, run it to the end."""
        if self.best and self.best.is_early and not self.best.sufficient:
            self.approach(self._nearest, stopping=TO_THE_END)

    def best_effort(self) -> Solution:
        """With nothing left to try, an answer within the tolerance itself counts."""
        best, status = self.best, self._budget.exhausted or Status.STALLED
        if best is None:
            return Solution(status=status)
        is_near = min(best.relative_error, best.absolute_error) <= 1
        if is_near and self._fits(best.x, best.shift, _LAX):
            return self._solution(best)
        return replace(self._solution(best), status=status)

    def _answer(self, lp: BoundedLp, shift: Vector | None, x: Vector, y: Vector) -> Answer:
        problem, tolerance = self._problem, self._budget.tolerance
        x = np.minimum(np.maximum(x, lp.lower), lp.upper)
        if shift is not None:
            shift = settled_shift(problem, lp, x, y, shift, self._max_shift, tolerance)
        return Answer(problem, x[: len(problem.c)], problem.sense * y, shift, tolerance)

    def _fits(self, x: Vector, shift: Vector | None, tolerances: float) -> bool:
        problem, allowed = self._problem, tolerances * self._budget.tolerance
        return shift is not None or is_negligible(problem, x, violation(problem, x), allowed)

    def _solution(self, answer: Answer) -> Solution:
        solution = Solution(status=Status.OPTIMAL, x=answer.x, y=answer.y)
        if answer.shift is None or self._nearest is None:
            return solution
        solution = replace(solution, status=Status.REPAIRED, shift=answer.shift)
        return replace(solution, repair_certificate=self._nearest.farkas)


def _presolved(lp: BoundedLp, stop_if_infeasible: bool) -> Presolved:
    """After the repair, a conflict is too small to matter, and presolve gives way."""
    try:
        return presolve(lp)
    except ConflictError:
        if stop_if_infeasible:
            raise
        return unchanged(lp)
