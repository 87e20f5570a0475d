"""A solver for CVXPY: `problem.solve(solver=PFMTRLP())`."""

from typing import Any

import cvxpy
import numpy as np
from cvxpy import settings
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from pfmtrlp_cli.api import Problem, Result, Status
from pfmtrlp_cli.interfaces._shared import WarmStart, log, outcome, solve_and_warn
from pfmtrlp_cli.model.arrays import Vector

__all__ = ["PFMTRLP", "shifts"]

_STATUSES = {
    Status.OPTIMAL: settings.OPTIMAL,
    Status.REPAIRED: settings.OPTIMAL_INACCURATE,
    Status.INFEASIBLE: settings.INFEASIBLE,
    Status.UNBOUNDED: settings.UNBOUNDED,
    Status.ITERATION_LIMIT: settings.USER_LIMIT,
    Status.TIME_LIMIT: settings.USER_LIMIT,
}
# CVXPY hands its own keyword on to the solver.
_NOT_OURS = "use_quad_obj"


class PFMTRLP(ConicSolver):  # type: ignore[misc]
    """Takes the options of `pfmtrlp_cli.solve`, here or in `problem.solve`."""

    BOUNDED_VARIABLES = True  # or bounds would become rows, which a repair may move

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = options

    def __eq__(self, other: object) -> bool:
        """CVXPY keeps a compiled problem and its warm start only while the solver is equal."""
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def name(self) -> str:
        return "PFMTRLP"

    def import_solver(self) -> None:
        pass

    def cite(self, data: object) -> str:
        return ""

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, WarmStart] | None = None,
    ) -> Result:
        """The first rows are Ax = b, and the others Ax ≤ b."""
        b, c = data[settings.B], data[settings.C]
        lower, upper = data.get(settings.LOWER_BOUNDS), data.get(settings.UPPER_BOUNDS)
        problem = Problem(
            A=data[settings.A],
            c=c,
            row_lower=np.where(np.arange(len(b)) < data[self.DIMS].zero, b, -np.inf),
            row_upper=b,
            lower=np.full(len(c), -np.inf) if lower is None else lower,
            upper=np.full(len(c), np.inf) if upper is None else upper,
        )
        options = self._options | {k: v for k, v in solver_opts.items() if k != _NOT_OURS}
        last = ({} if solver_cache is None else solver_cache).setdefault(self.name(), WarmStart())
        start = last.get(problem) if warm_start else None
        result = solve_and_warn(problem, options, f"{__name__}.shifts(problem)", start=start)
        last.keep(problem, result)
        if verbose:
            print(log(result), end="")
        return result

    def invert(self, result: Result, inverse_data: Any) -> Any:
        def duals(y: Vector) -> Any:
            constraints = [*inverse_data[self.EQ_CONSTR], *inverse_data[self.NEQ_CONSTR]]
            return utilities.get_dual_values(-y, utilities.extract_dual_value, constraints)

        status = _STATUSES.get(outcome(result), settings.SOLVER_ERROR)
        facts = {settings.NUM_ITERS: result.iterations, settings.SOLVE_TIME: result.cpu_time}
        stats = {**facts, settings.EXTRA_STATS: result}
        if status not in settings.SOLUTION_PRESENT:
            failure = failure_solution(status, stats)
            if status == settings.INFEASIBLE and (farkas := _farkas_vector(result)) is not None:
                failure.dual_vars = duals(farkas)
            return failure
        if result.y is None or result.objective is None:
            return failure_solution(settings.SOLVER_ERROR, stats)
        value = result.objective + inverse_data[settings.OFFSET]
        values = {inverse_data[self.VAR_ID]: result.x}
        return Solution(status, value, values, duals(result.y), stats)


def _farkas_vector(result: Result) -> Vector | None:
    return result.repair_certificate if result.status is Status.UNBOUNDED else result.certificate


def shifts(problem: Any) -> dict[Any, Any]:
    """How far each constraint gave way in the last solve, in the shape of its expression.

    For `left == right` this is left − right, and for an inequality its violation.
    """
    result = problem.solver_stats and problem.solver_stats.extra_stats
    if not (isinstance(result, Result) and outcome(result) is Status.REPAIRED):
        return {}
    equations = cvxpy.constraints.Equality, cvxpy.constraints.Zero
    return {
        each: each.expr.value if isinstance(each, equations) else each.residual
        for each in problem.constraints
    }
