"""SciPy's `linprog` with HiGHS's interior-point method, as it is and after an L1 repair of b."""

import time
from dataclasses import replace

import numpy as np
from scipy import optimize, sparse

from pfmtrlp_cli.model.arrays import largest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.split_rows import SplitRows

# HiGHS refuses smaller values for its feasibility tolerances.
_TIGHTEST_TOLERANCE = 1e-10
# Rows that an L1 repair moves by less were feasible but for rounding.
_UNMOVED = 1e-9
# The rivals keep their limits on iterations in 32 bits.
_LARGEST_COUNT = 2**31 - 1


def iteration_limit(settings: Settings) -> int | None:
    return settings.max_iter and min(int(settings.max_iter), _LARGEST_COUNT)


def tolerance_options(settings: Settings) -> dict[str, float]:
    """HiGHS's options for the user's tolerance, if there is one."""
    if settings.tol is None:
        return {}
    names = "ipm_optimality", "primal_feasibility", "dual_feasibility"
    return {f"{name}_tolerance": max(float(settings.tol), _TIGHTEST_TOLERANCE) for name in names}


def solve(problem: Problem, settings: Settings) -> Solution:
    """Presolve and crossover stay at their defaults."""
    options: dict[str, float | None] = {"maxiter": iteration_limit(settings)}
    options["time_limit"] = settings.time_limit
    options |= tolerance_options(settings)
    if not len(problem.c):  # linprog wants at least one column
        padded = with_columns(problem, sparse.csc_array((problem.A.shape[0], 1)), cost=0.0)
        solution = solve(padded, settings)
        return replace(solution, x=None if solution.x is None else solution.x[:0])

    rows = SplitRows.of(problem)
    result = optimize.linprog(
        problem.sense * problem.c,
        A_ub=rows.A_ub,
        b_ub=rows.b_ub,
        A_eq=rows.A_eq,
        b_eq=rows.b_eq,
        bounds=np.column_stack([problem.lower, problem.upper]),
        method="highs-ipm",
        options={name: value for name, value in options.items() if value is not None},
    )
    status = _status(result.status, result.message)
    if status is not Status.OPTIMAL:
        return Solution(status=status, iterations=int(result.nit), message=result.message)
    y = rows.prices(result.eqlin.marginals, result.ineqlin.marginals)
    return Solution(status=status, x=result.x, y=y, iterations=int(result.nit))


def solve_elastic(problem: Problem, settings: Settings) -> Solution:
    """Minimise ‖Ax − b‖₁ within the bounds, then solve for b̂ = Ax."""
    deadline = settings.deadline()
    elastic, n = elastic_problem(problem), len(problem.c)
    first = solve(elastic, settings)
    if first.x is None:
        return first

    shift = -(elastic.A[:, n:] @ first.x[n:])
    moved = largest(shift) > _UNMOVED
    if moved and largest(shift) > settings.max_shift:
        return replace(
            first, status=Status.INFEASIBLE, x=None, y=None, shift=shift, certificate=first.y
        )
    if settings.time_limit is not None:
        remaining = deadline - time.monotonic()
        if remaining <= 0:
            return Solution(status=Status.TIME_LIMIT, iterations=first.iterations)
        settings = replace(settings, time_limit=remaining)
    second = solve(problem.shifted(shift) if moved else problem, settings)
    second = replace(second, iterations=(first.iterations or 0) + (second.iterations or 0))
    if moved and second.status is Status.OPTIMAL:
        return replace(second, status=Status.REPAIRED, shift=shift)
    return replace(second, shift=shift) if moved and second.status is Status.UNBOUNDED else second


def elastic_problem(problem: Problem) -> Problem:
    """Minimise the rows' violations. If any is left, the prices are a Farkas vector."""
    m, n = problem.A.shape
    # A one-sided row needs only the elastic column that loosens it.
    identity = sparse.eye_array(m, format="csc")
    below, above = np.isfinite(problem.row_lower), np.isfinite(problem.row_upper)
    elastic = sparse.hstack([identity[:, below], -identity[:, above]], format="csc")
    return with_columns(replace(problem, c=np.zeros(n), maximize=False), elastic, cost=1.0)


def with_columns(problem: Problem, columns: sparse.csc_array, cost: float) -> Problem:
    count = columns.shape[1]
    return replace(
        problem,
        A=sparse.hstack([problem.A, columns]),
        c=np.concatenate([problem.c, np.full(count, cost)]),
        lower=np.concatenate([problem.lower, np.zeros(count)]),
        upper=np.concatenate([problem.upper, np.full(count, np.inf)]),
        column_names=(),
    )


def _status(code: int, message: str) -> Status:
    """SciPy's codes 1 and 2 each stand for two outcomes, which only the message tells apart."""
    match code:
        case 0:
            return Status.OPTIMAL
        case 1:
            return Status.TIME_LIMIT if "time limit" in message.lower() else Status.ITERATION_LIMIT
        case 2:
            return Status.ERROR if "model error" in message.lower() else Status.INFEASIBLE
        case 3:
            return Status.UNBOUNDED
    return Status.ERROR
