"""The verified repair of each stamp: all at once where that works, and else one by one."""

from dataclasses import dataclass

import numpy as np

from pfmtrlp_cli.model.arrays import Dense, Mask, Vector
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.model.series import Meters, Stack, repeated
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.series.fit import binding, fit
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.calling import call
from pfmtrlp_cli.solvers.readings.statistics import active_bounds
from pfmtrlp_cli.verify.stamps import verify_stamps

# Readings with a smaller χ² fit as they are, to rounding error.
_NO_MOVE = 1e-18
# A value is on its bound within this share of the stamp's largest, as the balances are closed.
_ON_BOUND = 1e-11


@dataclass(frozen=True, eq=False)
class Repairs:
    """Each array has a line for each stamp, with zeros for one that failed."""

    x: Dense
    u: Dense
    """The shift of each meter in sigmas."""
    pull: Dense
    """The size of each meter's multiplier, in natural units."""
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
    units = stack.units[stack.rows]
    pull = np.abs(y[:, stack.rows]) * units
    active = binding(stack, y)
    active |= _implied(stack, point, active, np.count_nonzero(u, axis=1) > 0)
    repairs = Repairs(point[:, stack.A.shape[0] :], u, pull, active, {})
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
        if solution.farkas is not None:
            repairs.pull[k] = np.abs(solution.farkas[stack.rows]) * units
        repairs.active[k] = _binding(readings, solution)
    return repairs


def _implied(stack: Stack, point: Dense, active: Mask, has_moved: Mask) -> Mask:
    """The further bounds that these hold in place, such as those of the pipes behind a shut one.

    The interior method of `solve` holds them all, but an active set has only as many as it needs.
    """
    m, is_exact = stack.A.shape[0], np.ones_like(active)
    is_exact[:, :m] = stack.row_sigma == 0
    is_equation = (active | (stack.lower == stack.upper)) & is_exact
    margin = _ON_BOUND * np.abs(point / stack.units).max(axis=1, keepdims=True) * stack.units
    down, up = point - stack.lower, stack.upper - point
    tight = (np.minimum(down, up) <= margin) & is_exact & ~is_equation & has_moved[:, None]
    if count := len(stamps := np.flatnonzero(tight.any(axis=1))):
        from pfmtrlp_cli.solvers.readings.implied import implied_equations  # slow to import

        masks = is_equation[stamps], tight[stamps], (down <= up)[stamps]
        equations, tried, sides = (np.append(*np.hsplit(mask, [m])) for mask in masks)
        A, budget = repeated(stack.A, count), Budget(Settings())
        found = np.split(implied_equations(A, equations, tried, sides, budget), [m * count])
        tight[stamps] = np.hstack([part.reshape(count, -1) for part in found])
    return tight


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
    problem, limits = readings.problem, solution.diagnosis.binding + solution.diagnosis.implied
    named = {(limit.kind, limit.name) for limit in limits}
    rows = [("row", name) in named for name in problem.row_names]
    active = np.array(rows + [("column", name) in named for name in problem.column_names])
    return active_bounds(readings, readings.in_sigmas(solution.shift), active)
