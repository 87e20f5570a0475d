"""The simplex method's part in a solve: when its answer stands, and what is said about it."""

import sys
from dataclasses import replace

from pfmtrlp_cli.base.phrases import counted
from pfmtrlp_cli.core.crossover import cross_over
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.watch import OutOfTimeError
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.interior import Interior
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide
from pfmtrlp_cli.solvers.plus.vertex.answers import OutOfPrecision
from pfmtrlp_cli.solvers.plus.vertex.simplex import Simplex

# Crossover's own, which a repair can only loosen.
_TOLERANCE = 1e-9


class Finish:
    def __init__(
        self, problem: Problem, interior: Interior, budget: Budget, sigma: Vector | None = None
    ) -> None:
        """With `sigma`, a repair moves only the rows that have one."""
        self._sigma = sigma
        self._problem, self._interior, self._budget = problem, interior, budget
        self._simplex: Simplex | None = None
        self._failure, self._pivots = "", 0

    def vertex(self, shift: Vector | None = None) -> Solution:
        """From the interior method's best point. If it is left unfinished, that answer stands."""
        if not self._budget.users_limit:
            try:
                solution = self._crossed_over(RightHandSide(self._problem, shift, self._sigma))
            except OutOfTimeError:
                solution = Solution(status=Status.TIME_LIMIT, message="the time limit was reached")
            self._failure = "" if solution.status.is_answer else solution.message
            if not self._failure:
                return solution
            if isinstance(solution, OutOfPrecision):
                return replace(self._interior.best_effort(), status=Status.STALLED)
            self._interior.finish_alone()
        else:
            self._failure = f"the {self._budget.users_limit.replace('_', ' ')} was reached"
        fallback = self._interior.best_effort()
        if fallback.status.is_solved:
            return fallback
        return replace(fallback, status=self._budget.users_limit or Status.STALLED)

    def noted(self, solution: Solution) -> Solution:
        simplex = self._simplex
        if simplex is None:
            note = f"none, because {self._failure}" if self._failure else ""
            return replace(solution, crossover_note=note * solution.status.is_solved)
        work = [counted(self._pivots, "pivot")]
        work += [f"{counted(simplex.highs_iterations, 'iteration')} by HiGHS"]
        work += [f"{counted(simplex.rounds, 'round')} of refinement"] * bool(simplex.rounds)
        work += [counted(simplex.steps, "further step")] * bool(simplex.steps)
        note = ", ".join(work)
        if self._failure:
            note = f"failed after {note}: {self._failure}"
            note += "; this is the interior method's answer" * solution.status.is_solved
        iterations = self._pivots + simplex.highs_iterations + simplex.steps
        return replace(solution, crossover_iterations=iterations, crossover_note=note)

    def _crossed_over(self, rhs: RightHandSide) -> Solution:
        scaled, best, places = Scaled(self._problem), self._interior.best, None
        self._simplex = self._simplex or Simplex(self._problem, scaled, self._budget)
        if best:
            lp, units = rhs.applied_to(scaled, near=True), scaled.units
            x, y = best.x / units[: lp.n], best.y * units[lp.n :] / scaled.objective_unit
            tolerance = max(rhs.primal_tolerance(scaled), _TOLERANCE)
            budget, most = self._budget, int(min(self._budget.pivots_left, sys.maxsize))
            with budget.stage("crossover") as report:
                found = cross_over(
                    lp, x, y, budget.watch, primal_tolerance=tolerance, most_steps=most
                )
                places, report.iterations = found.places, found.push_pivots + found.simplex_steps
            budget.count_pivots(found.simplex_steps)
            self._pivots += report.iterations
        return self._simplex.solve(places, rhs)
