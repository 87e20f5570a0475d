"""The solver `pfmtrlp-plus`: solve for b as given, or else repair it and solve for that."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.certificates import least_distance, least_shift
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.shift_size import LARGE_SHIFT, large_shift, relative_shift
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.plus.pipeline import Pipeline
from pfmtrlp_cli.solvers.plus.ray import unbounded_from
from pfmtrlp_cli.solvers.plus.repair import NEAREST, Repair, nearest_repair, repair_within_limit
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide

# What the pipeline may say of b as given without b being in question.
_FINAL = Status.OPTIMAL, Status.UNBOUNDED, Status.ITERATION_LIMIT


def solve(problem: Problem, settings: Settings) -> Solution:
    return Pipeline(problem, settings).run(_phases)


def _phases(pipeline: Pipeline) -> Solution:
    given = RightHandSide(pipeline.problem)
    solution = pipeline.solve(given, stop_at_conflict=True)
    if solution.status in _FINAL:
        return solution  # a feasible problem ends here

    repair = nearest_repair(pipeline, solution.farkas)
    if repair.farkas is None:  # b is not to blame, as far as the interior method can tell
        solution = pipeline.retry(given) or solution
        if solution.status is not Status.INFEASIBLE:
            return _or_unbounded(solution, pipeline, repair)
        repair = replace(repair, farkas=solution.farkas)
    return _after_repair(pipeline, repair)


def _after_repair(pipeline: Pipeline, repair: Repair) -> Solution:
    problem, settings = pipeline.problem, pipeline.settings
    if repair.is_nearest and largest(repair.shift) > settings.max_shift:
        repair = repair_within_limit(pipeline, repair)
    assert repair.farkas is not None
    if least_shift(problem, repair.farkas) > settings.max_shift:
        return _infeasible(problem, repair.shift if repair.is_nearest else None, repair.farkas)

    rhs = RightHandSide(problem, repair.start(settings), limit=settings.max_shift)
    solution = _or_unbounded(pipeline.solve_or_retry(rhs), pipeline, repair)
    return _within_limits(problem, solution, repair.farkas, settings)


def _or_unbounded(solution: Solution, pipeline: Pipeline, repair: Repair) -> Solution:
    """Without the simplex method, a ray takes a solve of its own."""
    if solution.status is Status.STALLED and not pipeline.settings.crossover:
        return unbounded_from(pipeline, repair) or solution
    return solution


def _within_limits(
    problem: Problem, solution: Solution, farkas: Vector, settings: Settings
) -> Solution:
    """`infeasible` if the repair points to a fault, and `stalled` if it has strayed too far."""
    shift = solution.shift
    if shift is None:
        return solution
    solution = replace(solution, repair_certificate=farkas)
    if not solution.status.is_answer:
        return solution
    if not settings.allow_large_shift:
        is_nearest = np.linalg.norm(shift) <= NEAREST * least_distance(problem, farkas)
        if relative_shift(problem, shift, solution.x if is_nearest else None, farkas) > LARGE_SHIFT:
            return _infeasible(problem, shift, farkas, solution.x)
        if relative_shift(problem, shift, solution.x, None) > LARGE_SHIFT:
            return replace(solution, status=Status.STALLED, message=_FAILED)
    if largest(shift) > settings.max_shift:
        return replace(solution, status=Status.STALLED, message=_FAILED)
    return solution


_FAILED = "b does not fit, and no repair within the limit was found, though one may exist"


def _infeasible(
    problem: Problem, shift: Vector | None, farkas: Vector, x: Vector | None = None
) -> Solution:
    share = 0.0 if shift is None else relative_shift(problem, shift, x, farkas)
    reason = large_shift(share) if share > LARGE_SHIFT else ""
    return Solution(status=Status.INFEASIBLE, shift=shift, certificate=farkas, message=reason)
