"""The simplex method's part in a solve: when its answer stands, and what is said about it."""

from dataclasses import replace

from pfmtrlp_cli.base.phrases import counted
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import ANY_SHIFT
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.model.verifier import verify
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.crossover.simplex import ILL_CONDITIONED, Simplex
from pfmtrlp_cli.solvers.plus.interior import Interior


class Finish:
    def __init__(
        self, problem: Problem, interior: Interior, budget: Budget, sigma: Vector | None = None
    ) -> None:
        """With `sigma`, a repair moves only the rows that have one."""
        self._sigma = sigma
        self._problem, self._interior, self._budget = problem, interior, budget
        self._simplex: Simplex | None = None
        self._failure = ""

    def vertex(self, shift: Vector | None = None) -> Solution:
        """From the interior method's best point. If it is left unfinished, that answer stands."""
        if not self._budget.users_limit:
            simplex, best = self._started(), self._interior.best
            solution = simplex.solve((best.x, best.y) if best else None, shift)
            self._failure = self._fault(solution, simplex, shift)
            if not self._failure:
                return solution
            if solution is ILL_CONDITIONED or solution.status.is_answer:
                # Double precision has run out, and a point far from the optimum can meet every
                # tolerance: in a fit, by ignoring a column that is nearly a sum of the others.
                return replace(self._interior.best_effort(), status=Status.STALLED)
            self._interior.finish_alone()
        else:
            self._failure = f"the {self._budget.users_limit.replace('_', ' ')} was reached"
        fallback = self._interior.best_effort()
        if fallback.status.is_solved:
            return fallback
        return replace(fallback, status=self._budget.users_limit or Status.STALLED)

    def vertex_if_feasible(self, farkas: Vector) -> Solution | None:
        """The answer for b as given, if there is one in spite of this approximate proof."""
        if self._budget.users_limit:
            return None
        simplex = self._started()
        solution = simplex.solve_again(farkas)
        if solution.status is Status.INFEASIBLE or self._fault(solution, simplex, None):
            return None
        self._failure = ""
        return solution

    def noted(self, solution: Solution) -> Solution:
        simplex = self._simplex
        if simplex is None:
            note = f"none, because {self._failure}" if self._failure else ""
            return replace(solution, crossover_note=note * solution.status.is_solved)
        work = [f"{counted(simplex.highs_iterations, 'iteration')} by HiGHS"]
        work += [f"{counted(simplex.rounds, 'round')} of refinement"] * bool(simplex.rounds)
        work += [counted(simplex.steps, "precise pivot")] * bool(simplex.steps)
        note = ", ".join(work)
        if self._failure:
            note = f"failed after {note}: {self._failure}"
            note += "; this is the interior method's answer" * solution.status.is_solved
        iterations = simplex.highs_iterations + simplex.steps
        return replace(solution, crossover_iterations=iterations, crossover_note=note)

    def _started(self) -> Simplex:
        self._simplex = self._simplex or Simplex(self._problem, self._budget, self._sigma)
        return self._simplex

    def _fault(self, solution: Solution, simplex: Simplex, shift: Vector | None) -> str:
        if not solution.status.is_answer:
            return solution.message or f"the {solution.status.replace('_', ' ')} was reached"
        if shift is None and not (simplex.rounds or simplex.steps):
            return ""  # the data are untouched, and the basis has passed a stricter test
        return next(iter(verify(self._problem, solution, ANY_SHIFT).faults), "")
