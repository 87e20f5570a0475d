"""What a rival's right answer needs before it can be judged. The rival itself finds all of it."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.highs import elastic_problem, with_columns

Rival = Callable[[Problem, Settings], Solution]


def completed(rival: Rival, problem: Problem, settings: Settings) -> Solution:
    """The rival's answer, with the certificate and the point that its status calls for.

    `unbounded` from `rival` need only mean that there is no optimum. The iterations, and the
    rival's own timing if it has one, are those of the first solve.
    """
    if not len(problem.c):
        return _without_columns(rival, problem, settings)
    deadline = settings.deadline()

    def again(other: Problem) -> Solution:
        if settings.time_limit is None:
            return rival(other, settings)
        if (left := deadline - time.monotonic()) <= 0:
            return Solution(status=Status.TIME_LIMIT)
        return rival(other, replace(settings, time_limit=left))

    solution = rival(problem, settings)
    if solution.status is Status.UNBOUNDED and solution.x is None:
        start = again(replace(problem, c=np.zeros(len(problem.c))))
        if start.status is Status.INFEASIBLE:
            solution = replace(solution, status=start.status, certificate=start.certificate)
        else:
            solution = replace(solution, x=start.x)
    if solution.certificate is None and solution.status is Status.UNBOUNDED:
        return replace(solution, certificate=again(_directions(problem)).x)
    if solution.certificate is None and solution.status is Status.INFEASIBLE:
        if problem.has_crossed_bounds:
            return replace(solution, certificate=np.zeros(problem.A.shape[0]))
        return replace(solution, certificate=again(elastic_problem(problem)).y)
    return solution


def _without_columns(rival: Rival, problem: Problem, settings: Settings) -> Solution:
    """Rivals refuse such a model, or do not look at its rows."""
    empty = sparse.csc_array((problem.A.shape[0], 1))
    solution = completed(rival, with_columns(problem, empty, cost=problem.sense), settings)
    return replace(solution, x=None if solution.x is None else solution.x[:0])


def _directions(problem: Problem) -> Problem:
    """Its optimum is the steepest ray within the unit box."""

    def homogeneous(bounds: Vector) -> Vector:
        return np.where(np.isfinite(bounds), 0.0, bounds)

    return replace(
        problem,
        row_lower=homogeneous(problem.row_lower),
        row_upper=homogeneous(problem.row_upper),
        lower=np.maximum(homogeneous(problem.lower), -1),
        upper=np.minimum(homogeneous(problem.upper), 1),
    )
