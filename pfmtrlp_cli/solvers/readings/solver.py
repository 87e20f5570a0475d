"""PFMTRLP+ with readings: which phase runs when."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pfmtrlp_cli.base.phrases import listed
from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.model.readings_verifier import verify_readings
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.pipeline import run_with_budget
from pfmtrlp_cli.solvers.plus.interior import Interior
from pfmtrlp_cli.solvers.plus.phases.optimise import FOR_CROSSOVER
from pfmtrlp_cli.solvers.plus.phases.reconcile import Reconciled, reconcile
from pfmtrlp_cli.solvers.readings.diagnosis import diagnose
from pfmtrlp_cli.solvers.readings.suspects import Refit

_NAMES_SHOWN = 5


def solve(readings: Readings, settings: Settings) -> Solution:
    return run_with_budget(
        lambda budget: _phases(readings, budget, settings.crossover), readings.problem, settings
    )


def _phases(readings: Readings, budget: Budget, crossover: bool) -> Solution:
    """The first verified answer at a vertex or, failing that, the last one in the interior."""
    optimise = _at_a_vertex if crossover else _in_the_interior
    answer, failure = None, Solution(status=Status.STALLED)
    for repair, refit in _repairs(readings, budget, crossover):
        if isinstance(repair, Solution):
            failure = _with_reason(repair)
            break
        solution = _within_limit(readings, optimise(readings, repair, budget))
        if not verify_readings(readings, solution).verified:
            status = Status.STALLED if solution.status.is_answer else solution.status
            failure = replace(solution, status=budget.users_limit or status, message="")
            continue
        answer = solution, repair.held, refit
        if solution.basis is not None or not crossover:
            break
    if answer is None:
        return failure
    return replace(answer[0], diagnosis=diagnose(readings, *answer))


def _repairs(
    readings: Readings, budget: Budget, crossover: bool
) -> Iterator[tuple[Reconciled | Solution, Refit]]:
    """The interior method's repair and then its fallback, each with the way to repeat it."""

    def refit(fewer: Readings, ceiling: float) -> Reconciled | None:
        return reconcile(fewer.problem, fewer.row_sigma, budget.aside())

    if repair := reconcile(readings.problem, readings.row_sigma, budget):
        yield repair, refit
    if crossover:
        from pfmtrlp_cli.solvers.readings.cuts import Cuts  # slow to import

        cuts = Cuts(readings, budget)
        yield cuts.reconcile(readings), cuts.reconcile
    elif (exact := Interior(readings.exact_part, budget, 0.0).repair()).is_needed:
        yield Solution(status=Status.INFEASIBLE, certificate=exact.farkas), refit
    elif not repair:
        status = budget.exhausted or Status.STALLED
        yield Solution(status=status, message="the least χ² was not reached"), refit


def _at_a_vertex(readings: Readings, repair: Reconciled, budget: Budget) -> Solution:
    from pfmtrlp_cli.solvers.crossover.finish import Finish  # needs highspy

    interior = Interior(readings.problem.shifted(repair.shift), budget, 0.0, FOR_CROSSOVER)
    interior.approach()
    finish, proof = Finish(readings.problem, interior, budget, readings.row_sigma), repair.y
    if not repair.shift.any():  # the readings agree, or miss by less than χ² can tell
        solution = finish.vertex()
        if solution.farkas is None:
            return finish.noted(solution)
        proof = solution.farkas
    return _as_repaired(finish.noted(finish.vertex(repair.shift)), repair, proof)


def _in_the_interior(readings: Readings, repair: Reconciled, budget: Budget) -> Solution:
    interior = Interior(readings.problem.shifted(repair.shift), budget, 0.0)
    solution = interior.optimise() or interior.optimise(simplify=False) or interior.best_effort()
    return _as_repaired(solution, repair, repair.y)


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
