"""The verified repair of each stamp: all at once where that works, and else one by one."""

from dataclasses import dataclass

import numpy as np

from pfmtrlp_cli.model.arrays import Dense, Mask, Vector
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.model.series import Meters, Stack
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.series.fit import binding, fit
from pfmtrlp_cli.solvers.calling import call
from pfmtrlp_cli.verify.stamps import verify_stamps

# Readings with a smaller χ² fit as they are, to rounding error.
_NO_MOVE = 1e-18


@dataclass(frozen=True, eq=False)
class Repairs:
    """Each array has a line for each stamp, with zeros for one that failed."""

    x: Dense
    u: Dense
    """The shift of each meter in sigmas."""
    active: Mask
    """The rows and then the columns whose bounds bind."""
    failures: dict[int, Solution]

    @property
    def chi_square(self) -> Vector:
        return np.sum(self.u**2, axis=1)


def repair(meters: Meters, stack: Stack) -> Repairs:
    """However far the readings must move."""
    point, y = fit(stack)
    has_passed = verify_stamps(stack, point, y)
    point[~has_passed], y[~has_passed] = 0.0, 0.0
    y[np.sum((stack.row_sigma * y) ** 2, axis=1) < _NO_MOVE] = 0.0
    u = -stack.sigma * y[:, stack.rows]
    repairs = Repairs(point[:, stack.A.shape[0] :], u, binding(stack, y), {})
    conflict = None
    for k in np.flatnonzero(~has_passed).tolist():
        stamp = stack.part(np.array([k]))
        readings, is_read = meters.readings(stamp), stamp.is_read[0]
        solution = conflict or _alone(readings)
        if solution.x is None:
            if solution.status is Status.INFEASIBLE and readings.sigma.all():
                conflict = solution  # with no exact reading it lies in the model, at every stamp
            repairs.failures[k] = solution
            continue
        repairs.x[k], repairs.u[k, is_read] = solution.x, readings.in_sigmas(solution.shift)
        repairs.active[k] = _binding(readings, solution)
    return repairs


def _alone(readings: Readings) -> Solution:
    """By the solver of `solve --measured`. It has an x only if that and its χ² are verified."""
    from pfmtrlp_cli.solvers.readings.solver import solve  # slow to import
    from pfmtrlp_cli.verify.readings import verify_readings

    settings = Settings(crossover=True)
    solution = call(lambda *_: solve(readings, settings), readings.problem, settings)
    verdict = verify_readings(readings, solution)
    if solution.status.is_answer and not verdict.verified:
        return Solution(status=Status.STALLED, message="; ".join(verdict.faults))
    if solution.diagnosis is None:
        return Solution(status=solution.status, message=solution.message)
    return solution


def _binding(readings: Readings, solution: Solution) -> Mask:
    assert solution.diagnosis is not None
    problem = readings.problem
    named = {(limit.kind, limit.name) for limit in solution.diagnosis.binding}
    rows = [("row", name) in named for name in problem.row_names]
    active = np.array(rows + [("column", name) in named for name in problem.column_names])
    active[readings.rows] = readings.in_sigmas(solution.shift) != 0
    return active & ~problem.is_fixed
