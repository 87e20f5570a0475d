"""PFMTRLP+ with readings: which phase runs when."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np

from pfmtrlp_cli.base.phrases import listed
from pfmtrlp_cli.core.watch import OutOfTimeError
from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.farkas import farkas_terms
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.plus.nearest import nearest_fit
from pfmtrlp_cli.solvers.plus.pipeline import Pipeline
from pfmtrlp_cli.solvers.plus.reconcile import Reconciled, reconcile
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide
from pfmtrlp_cli.solvers.readings.diagnosis import diagnose
from pfmtrlp_cli.solvers.readings.suspects import Refit

if TYPE_CHECKING:
    from pfmtrlp_cli.solvers.readings.cuts import Cuts

_NAMES_SHOWN = 5
# The duality gap of χ² may be this share of it.
_LARGEST_GAP = 5e-7
# In that gap, no bound is further away than this many times the largest value.
_FAR = 20.0


def solve(readings: Readings, settings: Settings) -> Solution:
    solution = Pipeline(readings.problem, settings).run(partial(_phases, readings))
    is_cut_short = solution.status.is_solved and solution.diagnosis is None
    return replace(solution, status=Status.TIME_LIMIT) if is_cut_short else solution


def _phases(readings: Readings, pipeline: Pipeline) -> Solution:
    """The first answer at a vertex or, failing that, the last one in the interior."""
    budget, crossover = pipeline.budget, pipeline.settings.crossover
    answer, failure = None, Solution(status=Status.STALLED)
    for repair, refit in _repairs(readings, pipeline):
        if isinstance(repair, Solution):
            failure = _with_reason(repair)
            break
        solution = _within_limit(readings, _optimum(readings, repair, pipeline))
        if not _is_least(readings, solution):
            status = Status.STALLED if solution.status.is_answer else solution.status
            failure = replace(solution, status=budget.users_limit or status, message="")
            continue
        if solution.x is None:
            return _with_reason(solution)
        answer = solution, repair, refit
        if solution.basis is not None or not crossover:
            break
    if answer is None:
        return failure
    diagnosis = diagnose(readings, *answer, budget)
    if not budget.seconds_left:  # a trial that was cut short may have hidden the worst reading
        raise OutOfTimeError
    return replace(answer[0], diagnosis=diagnosis)


def _is_least(readings: Readings, solution: Solution) -> bool:
    """Whether it is an answer, and its multipliers are still complementary to x and the shift."""
    x, y, shift = solution.x, solution.farkas, solution.shift
    if not solution.status.is_answer or x is None or y is None or shift is None:
        return solution.status.is_answer
    weights, bounds = farkas_terms(readings.problem, y)
    values = np.concatenate([readings.problem.A @ x - shift, x])
    slacks = np.abs(values - bounds).clip(max=_FAR * largest(values))
    dual = (-y @ shift - np.abs(weights) @ slacks) / np.linalg.norm(readings.row_sigma * y)
    chi_square = np.sum(readings.in_sigmas(shift) ** 2)
    return bool(chi_square - max(dual, 0.0) ** 2 <= _LARGEST_GAP * (1 + chi_square))


def _repairs(
    readings: Readings, pipeline: Pipeline
) -> Iterator[tuple[Reconciled | Solution, Refit]]:
    """The interior method's repair and then its fallback, each with the way to repeat it."""
    budget, settings = pipeline.budget, pipeline.settings

    @cache
    def cuts() -> "Cuts":
        from pfmtrlp_cli.solvers.readings.cuts import Cuts  # slow to import

        return Cuts(readings, budget)

    def refit(fewer: Readings, ceiling: float) -> Reconciled | Solution | None:
        found = reconcile(Pipeline(fewer.problem, settings, budget.aside()), fewer.row_sigma)
        return found or (cuts().reconcile(fewer, ceiling) if settings.crossover else None)

    if repair := reconcile(pipeline, readings.row_sigma):
        yield repair, refit
    if settings.crossover:
        yield cuts().reconcile(readings), cuts().reconcile
        return
    farkas = nearest_fit(Pipeline(readings.exact_part, settings, budget), None).farkas
    if farkas is not None:
        yield Solution(status=Status.INFEASIBLE, certificate=farkas), refit
    elif not repair:
        status = budget.ending
        yield Solution(status=status, message="the least χ² was not reached"), refit


def _optimum(readings: Readings, repair: Reconciled, pipeline: Pipeline) -> Solution:
    proof = repair.y
    if not repair.shift.any():  # the readings agree, or miss by less than χ² can tell
        solution = pipeline.solve(RightHandSide(readings.problem))
        if solution.farkas is None:
            return solution
        proof = solution.farkas
    rhs = RightHandSide(readings.problem, repair.shift, readings.row_sigma)
    return _as_repaired(pipeline.solve(rhs), repair, proof)


def _as_repaired(solution: Solution, repair: Reconciled, proof: Vector) -> Solution:
    """Give a solution for the repaired values its shift, its proof and the status to match."""
    shift = repair.shift if solution.shift is None else solution.shift
    if solution.x is None:
        return solution
    is_solved = solution.status.is_solved
    if not shift.any():
        return replace(
            solution, status=Status.OPTIMAL if is_solved else solution.status, shift=None
        )
    status = Status.REPAIRED if is_solved else solution.status
    return replace(solution, status=status, shift=shift, repair_certificate=proof)


def _within_limit(readings: Readings, solution: Solution) -> Solution:
    """`infeasible` in place of an answer for which a reading moves further than is allowed."""
    sigmas = readings.in_sigmas(solution.shift)
    if not (solution.status.is_answer and largest(sigmas) > readings.max_sigmas):
        return solution
    count = np.count_nonzero(np.abs(sigmas) > readings.max_sigmas)
    worst = np.argsort(-np.abs(sigmas), kind="stable")[:count]
    moves = listed([f"{readings.names[k]} by {sigmas[k]:+.3g}" for k in worst], _NAMES_SHOWN)
    message = f"the repair moves readings by more than {readings.max_sigmas:g} sigmas: {moves}"
    refused = replace(solution, status=Status.INFEASIBLE, y=None, message=message)
    return replace(refused, certificate=solution.repair_certificate)


def _with_reason(solution: Solution) -> Solution:
    if solution.status is Status.INFEASIBLE:
        return replace(
            solution, message="the exact rows and bounds conflict, whatever the readings"
        )
    return solution
