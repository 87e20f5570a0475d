"""A basis to start from, found in floating point. Nothing here needs to be right."""

import math

import numpy as np

from pfmtrlp_cli.core.crossover import Crossover
from pfmtrlp_cli.core.lp import Place
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.watch import Watch
from pfmtrlp_cli.model.arrays import Mask, Vector
from pfmtrlp_cli.model.exact import ExactProblem
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution
from pfmtrlp_cli.solvers.exact.basis import Basis
from pfmtrlp_cli.solvers.exact.effort import Effort
from pfmtrlp_cli.solvers.plus.solver import solve


def basis_near(problem: Problem, solution: Solution, effort: Effort) -> Basis:
    """The answer's own basis, or one by crossover from its point, or else that of a new solve."""
    (m, n), x, basic = problem.A.shape, solution.x, solution.basis
    if x is None or not fits(x, n):
        return fresh_basis(problem, effort)
    solved = problem
    if solution.shift is not None and fits(solution.shift, m):
        solved = problem.shifted(solution.shift)
    if basic is not None and np.shape(basic) == (n + m,) and np.count_nonzero(basic) == m:
        places = _places(solved, x, basic)
    else:
        y = solution.y if solution.y is not None and fits(solution.y, m) else np.zeros(m)
        places = _by_crossover(solved, x, y, effort)
    return Basis(ExactProblem.of(problem), places, effort)


def fresh_basis(problem: Problem, effort: Effort) -> Basis:
    seconds = effort.seconds_left()
    settings = Settings(crossover=True, time_limit=seconds if seconds < math.inf else None)
    solution = solve(problem, settings)
    effort.has_used_highs |= any(stage.by == "highs" for stage in solution.stages)
    m, n = problem.A.shape
    if solution.x is not None and fits(solution.x, n):
        return basis_near(problem, solution, effort)
    places = _places(problem, np.zeros(n), np.arange(n + m) >= n)
    return Basis(ExactProblem.of(problem), places, effort)


def fits(vector: Vector, size: int) -> bool:
    return vector.shape == (size,) and bool(np.isfinite(vector).all())


def _places(problem: Problem, x: Vector, basic: Mask) -> list[Place]:
    """Each nonbasic variable is at the nearer of its bounds."""
    values = np.concatenate([x, problem.A @ x])
    lower = np.concatenate([problem.lower, problem.row_lower])
    upper = np.concatenate([problem.upper, problem.row_upper])
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    is_high = has_upper & (~has_lower | (upper - values < values - lower))
    choices = [Place.BASIC, Place.AT_UPPER, Place.AT_LOWER]
    places = np.select([np.asarray(basic, bool), is_high, has_lower], choices, Place.AT_ZERO)
    return [Place(place) for place in places.tolist()]


def _by_crossover(problem: Problem, x: Vector, y: Vector, effort: Effort) -> list[Place]:
    scaled, (m, n) = Scaled(problem), problem.A.shape
    units = scaled.units
    prices = y * units[n:] / scaled.objective_unit
    crossover = Crossover(scaled.lp, x / units[:n], prices, Watch(effort.deadline))
    crossover.clean_up(n + m)
    return _places(problem, crossover.x * units[:n], crossover.places == Place.BASIC)
