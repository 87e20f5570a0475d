"""The χ² test of a repair, and what it says about each reading, column and bound."""

from itertools import compress

import numpy as np

from pfmtrlp_cli.model.arrays import Mask, Vector
from pfmtrlp_cli.model.bounds import bounds_rows_first
from pfmtrlp_cli.model.diagnosis import Diagnosis, Estimate, Reading
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.model.solution import Limit, Solution
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.reconcile import Reconciled
from pfmtrlp_cli.solvers.readings.implied import implied_equations
from pfmtrlp_cli.solvers.readings.statistics import p_value
from pfmtrlp_cli.solvers.readings.suspects import Fit, Refit, find_outliers


def diagnose(
    readings: Readings, solution: Solution, repair: Reconciled, refit: Refit, budget: Budget
) -> Diagnosis:
    problem, x, u = readings.problem, solution.x, readings.in_sigmas(solution.shift)
    assert x is not None
    fit = Fit(readings, u, repair, budget.watch)
    statistics, chi_square = fit.statistics, float(u @ u)
    values = np.append(problem.A @ x, x)
    shift = np.zeros(len(values))
    shift[readings.rows] = 0.0 if solution.shift is None else solution.shift[readings.rows]
    lower, upper = bounds_rows_first(problem)
    is_at_lower = np.abs(values - shift - lower) <= np.abs(values - shift - upper)
    nearest = np.where(is_at_lower, lower, upper) + 0.0
    is_exact = np.append(readings.row_sigma == 0, np.ones(len(x), dtype=bool))
    is_equation, tight = problem.is_fixed & is_exact, fit.active & is_exact
    if tight.any():  # the simplex method holds only some of the bounds that block each other
        tight |= is_exact & ~is_equation & (values == nearest)
    implied = implied_equations(problem.A, is_equation, tight, is_at_lower, budget) & fit.active

    is_unmeasured = ~_pinned(fit)
    is_inferred = is_unmeasured & ~statistics.unobservable
    estimates = map(
        Estimate, (x[is_inferred] + 0.0).tolist(), statistics.column_sigma[is_inferred].tolist()
    )
    return Diagnosis(
        readings=_table(fit, nearest[readings.rows], shift[readings.rows]),
        chi_square=chi_square,
        degrees_of_freedom=statistics.freedom,
        active_bounds=int(np.count_nonzero(fit.active)),
        p_value=p_value(chi_square, statistics.freedom),
        outliers=find_outliers(fit, refit),
        inferred=dict(zip(compress(problem.column_names, is_inferred), estimates, strict=True)),
        unobservable=tuple(compress(problem.column_names, statistics.unobservable)),
        binding=_limits(fit, fit.active & ~implied, is_at_lower, nearest),
        implied=_limits(fit, implied, is_at_lower, nearest),
    )


def _pinned(fit: Fit) -> Mask:
    """The columns that equal their repaired reading. A range or a bound may leave one free."""
    problem, (rows, columns) = fit.readings.problem, fit.readings.measured_columns
    is_pinned = np.zeros(len(problem.c), dtype=bool)
    is_pinned[columns] = (problem.is_fixed | fit.active)[rows]
    return is_pinned


def _table(fit: Fit, given: Vector, shift: Vector) -> dict[str, Reading]:
    readings, statistics = fit.readings, fit.statistics
    figures = given, given + shift, readings.sigma, fit.u + 0.0, statistics.repaired_sigma
    lists = (values.tolist() for values in (*figures, statistics.checked))
    return dict(zip(readings.names, map(Reading, readings.kinds, *lists), strict=True))


def _limits(fit: Fit, chosen: Mask, is_at_lower: Mask, bounds: Vector) -> tuple[Limit, ...]:
    """First the bounds of measured columns, then other limits, then signs, then readings."""
    problem, (rows, columns) = fit.readings.problem, fit.readings.measured_columns
    m, names = len(problem.row_names), problem.row_names + problem.column_names
    rank, owner = np.where(bounds == 0, 2, 1), np.arange(len(names))
    rank[m + columns], rank[fit.readings.rows], owner[rows] = 0, 3, m + columns
    return tuple(
        Limit(
            kind="row" if owner[k] < m else "column",
            name=names[owner[k]],
            relation=">=" if is_at_lower[k] else "<=",
            value=float(bounds[k]),
        )
        for k in sorted(np.flatnonzero(chosen).tolist(), key=rank.__getitem__)
    )
