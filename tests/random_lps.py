"""Small random linear programs with every awkward feature, and HiGHS's answer to them."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.solvers import highs


def random_lp(seed, largest=12):
    """Small integers, so that ties, dependent rows and empty rows and columns are common.

    About half are built around a feasible point and a dual one. The others are infeasible or
    unbounded as chance has it.
    """
    rng = np.random.default_rng(seed)
    m, n = rng.integers(0, largest), rng.integers(1, largest + 3)
    A = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < rng.uniform(1, 7) / largest)
    if m > 2 and rng.random() < 0.4:
        A[0] = A[1] - 2 * A[2]
    if n > 1 and rng.random() < 0.3:
        A[:, 0] = -A[:, 1]
    x = rng.integers(-3, 4, n).astype(float)
    lower, upper = _bounds_around(rng, x, equal=0.05)
    activity = A @ x + (rng.integers(-2, 3, m) if rng.random() < 0.25 else 0)
    row_lower, row_upper = _bounds_around(rng, activity, equal=0.5)
    c = rng.integers(-3, 4, n).astype(float)
    if rng.random() < 0.7:
        c = A.T @ _prices(rng, row_lower, row_upper) + _prices(rng, lower, upper)
    maximize = bool(rng.random() < 0.3)
    return Problem(
        A=A,
        c=-c if maximize else c,
        row_lower=row_lower,
        row_upper=row_upper,
        lower=lower,
        upper=upper,
        offset=float(rng.integers(-2, 3)),
        maximize=maximize,
    )


def rescaled(problem, seed, digits):
    """The same problem in other units, up to `digits` powers of ten away."""
    rng = np.random.default_rng(seed)
    rows, columns = (10.0 ** rng.uniform(-digits, digits, size) for size in problem.A.shape)
    return in_units(problem, rows, columns)


def in_units(problem, rows, columns):
    """With each row and each column of A multiplied by its factor."""
    return replace(
        problem,
        A=problem.A * rows[:, None] * columns,
        c=problem.c * columns,
        row_lower=problem.row_lower * rows,
        row_upper=problem.row_upper * rows,
        lower=problem.lower / columns,
        upper=problem.upper / columns,
    )


def shuffled(problem, seed):
    rng = np.random.default_rng(seed)
    rows, columns = (rng.permutation(size) for size in problem.A.shape)
    return replace(
        problem,
        A=problem.A[rows][:, columns],
        c=problem.c[columns],
        row_lower=problem.row_lower[rows],
        row_upper=problem.row_upper[rows],
        lower=problem.lower[columns],
        upper=problem.upper[columns],
        row_names=tuple(problem.row_names[i] for i in rows),
        column_names=tuple(problem.column_names[j] for j in columns),
    )


def truth(problem):
    """The status and the optimum. HiGHS's presolve may call an unbounded problem infeasible."""
    solution = highs.solve(problem, Settings())
    if solution.status is Status.OPTIMAL:
        return Status.OPTIMAL, problem.objective(solution.x)
    feasible = highs.solve(replace(problem, c=0 * problem.c), Settings()).status is Status.OPTIMAL
    return Status.UNBOUNDED if feasible else Status.INFEASIBLE, None


def _bounds_around(rng, values, equal):
    size = len(values)
    lower = np.where(rng.random(size) < 0.7, values - rng.integers(0, 3, size), -np.inf)
    upper = np.where(rng.random(size) < 0.4, values + rng.integers(0, 3, size), np.inf)
    fixed = rng.random(size) < equal
    return np.where(fixed, values, lower), np.where(fixed, values, upper)


def _prices(rng, lower, upper):
    size = len(lower)
    rising, falling = rng.integers(0, 3, (2, size))
    return (rising * np.isfinite(lower) - falling * np.isfinite(upper)).astype(float)
