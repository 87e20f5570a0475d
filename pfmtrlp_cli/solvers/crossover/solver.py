"""The solver `pfmtrlp-plus` with crossover: which phase runs when."""

from dataclasses import replace

from pfmtrlp_cli.core.vertex.rounding import VISIBLE
from pfmtrlp_cli.model.arrays import largest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.crossover.finish import Finish
from pfmtrlp_cli.solvers.pipeline import run_pipeline
from pfmtrlp_cli.solvers.plus.interior import Interior
from pfmtrlp_cli.solvers.plus.phases.optimise import FOR_CROSSOVER
from pfmtrlp_cli.solvers.plus.phases.repair import Repair


def solve(problem: Problem, settings: Settings) -> Solution:
    return run_pipeline(_noted_phases, problem, settings)


def _noted_phases(problem: Problem, settings: Settings, budget: Budget) -> Solution:
    interior = Interior(problem, budget, settings.max_shift, FOR_CROSSOVER)
    finish = Finish(problem, interior, budget)
    return finish.noted(_phases(interior, finish))


def _phases(interior: Interior, finish: Finish) -> Solution:
    vertex = farkas = None
    if interior.approach(stop_if_infeasible=True):
        vertex = finish.vertex()
        if vertex.status not in (Status.INFEASIBLE, Status.STALLED):
            return vertex  # a feasible problem ends here
        farkas = vertex.farkas

    nearest = interior.repair(farkas)
    if nearest.farkas is None:
        if vertex is not None:
            return vertex  # the simplex method has stalled, and b is not to blame
        interior.approach()  # the signs of a conflict have misled, or the repair has stalled
        vertex = finish.vertex()
        if vertex.status is not Status.INFEASIBLE:
            return vertex
        return _repaired(interior.repair(vertex.farkas), interior, finish)

    return _repaired(nearest, interior, finish)


def _repaired(nearest: Repair, interior: Interior, finish: Finish) -> Solution:
    if not nearest.is_nearest:
        # The repair has stalled, or met rounding error. The simplex method moves b by itself.
        is_rounding = largest(nearest.shift) <= VISIBLE
        solution = finish.vertex(nearest.shift * is_rounding)
        if not solution.status.is_answer:
            return nearest.as_infeasible()
    elif nearest.is_too_far:
        return nearest.as_infeasible()
    else:
        interior.approach(nearest)
        solution = finish.vertex(nearest.shift)
    return replace(solution, repair_certificate=nearest.farkas)
