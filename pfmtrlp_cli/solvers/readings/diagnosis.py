"""The χ² test of a repair, and its table of readings."""

import numpy as np

from pfmtrlp_cli.model.arrays import Mask, Vector
from pfmtrlp_cli.model.diagnosis import Diagnosis, Reading
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.model.solution import Solution
from pfmtrlp_cli.solvers.readings.conditions import active_bounds, conditions_of
from pfmtrlp_cli.solvers.readings.suspects import Refit, find_outliers, p_value


def diagnose(readings: Readings, solution: Solution, held: Mask, refit: Refit) -> Diagnosis:
    u = readings.in_sigmas(solution.shift)
    active = active_bounds(readings, u, held)
    conditions = conditions_of(readings, active)
    chi_square, freedom = float(u @ u), conditions.shape[0]
    return Diagnosis(
        readings=_table(readings, solution, u),
        chi_square=chi_square,
        degrees_of_freedom=freedom,
        active_bounds=int(np.count_nonzero(active)),
        p_value=p_value(chi_square, freedom),
        outliers=find_outliers(readings, u, conditions, refit),
    )


def _table(readings: Readings, solution: Solution, u: Vector) -> dict[str, Reading]:
    problem, rows = readings.problem, readings.rows
    low, high = problem.row_lower[rows], problem.row_upper[rows]
    reached = (problem.A @ solution.x)[rows]
    given = np.where(np.abs(reached - low) <= np.abs(reached - high), low, high)
    repaired = given if solution.shift is None else given + solution.shift[rows]
    figures = ((values + 0.0).tolist() for values in (given, repaired, readings.sigma, u))
    return dict(zip(readings.names, map(Reading, readings.kinds, *figures), strict=True))
