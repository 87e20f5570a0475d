"""The solver `pfmtrlp-plus` without crossover: which phase runs when."""

from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.pipeline import run_pipeline
from pfmtrlp_cli.solvers.plus.interior import Interior


def solve(problem: Problem, settings: Settings) -> Solution:
    return run_pipeline(_phases, problem, settings)


def _phases(problem: Problem, settings: Settings, budget: Budget) -> Solution:
    interior = Interior(problem, budget, settings.max_shift)
    if solution := interior.optimise(stop_if_infeasible=True):
        return solution  # a feasible problem ends here

    nearest = interior.repair()
    if nearest.is_too_far:
        return nearest.as_infeasible()
    if nearest.is_needed and (solution := interior.optimise(nearest)):
        return solution

    # Presolve and dropped bounds can mislead, so the last attempt takes the problem as it is.
    return (
        interior.optimise(nearest, simplify=False)
        or interior.unbounded(nearest)
        or interior.best_effort()
    )
