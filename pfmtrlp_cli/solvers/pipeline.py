"""What comes before and after the phases of PFMTRLP+, with crossover or without."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pfmtrlp_cli.model.arrays import largest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.shift_size import LARGE_SHIFT, large_shift, relative_shift
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.budget import Budget

Phases = Callable[[Problem, Settings, Budget], Solution]


def run_pipeline(phases: Phases, problem: Problem, settings: Settings) -> Solution:
    def limited(budget: Budget) -> Solution:
        return _within_limits(problem, phases(problem, settings, budget), settings)

    return run_with_budget(limited, problem, settings)


def run_with_budget(
    phases: Callable[[Budget], Solution], problem: Problem, settings: Settings
) -> Solution:
    """Run the phases on one budget and count their iterations, unless the bounds cross."""
    if problem.has_crossed_bounds:  # no move of b helps, and the proof needs no row
        proof = np.zeros(problem.A.shape[0])
        return Solution(status=Status.INFEASIBLE, certificate=proof, message=problem.crossing)
    budget = Budget(settings)
    with np.errstate(all="ignore"):  # iterates overflow on an unbounded or infeasible problem
        solution = phases(budget)
    return replace(solution, iterations=budget.iterations)


def _within_limits(problem: Problem, solution: Solution, settings: Settings) -> Solution:
    """`infeasible` in place of an answer whose repair is more than the user has allowed."""
    shift, farkas = solution.shift, solution.farkas
    if shift is None or farkas is None or not solution.status.is_answer:
        return solution
    share = relative_shift(problem, shift, solution.x, farkas)
    is_large = share > LARGE_SHIFT
    if solution.status is not Status.INFEASIBLE and (
        largest(shift) <= settings.max_shift and (settings.allow_large_shift or not is_large)
    ):
        return solution
    reason = large_shift(share) if is_large else ""
    refused = replace(solution, status=Status.INFEASIBLE, certificate=farkas, message=reason)
    return replace(refused, x=None, y=None, basis=None, repair_certificate=None)
