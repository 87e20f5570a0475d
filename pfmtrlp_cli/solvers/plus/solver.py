"""The solver `pfmtrlp-plus`: solve for b as given, or else repair it and solve for that."""

from dataclasses import replace

from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.model.start import Start
from pfmtrlp_cli.solvers.plus.pipeline import Pipeline
from pfmtrlp_cli.solvers.plus.ray import unbounded_from
from pfmtrlp_cli.solvers.plus.repair import Repair, find_repair
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide
from pfmtrlp_cli.solvers.plus.warm import from_start

# What may be said of b as given without calling it into question.
_FINAL = Status.OPTIMAL, Status.UNBOUNDED, Status.ITERATION_LIMIT


def solve(problem: Problem, settings: Settings, start: Start | None = None) -> Solution:
    if start is None:
        return Pipeline(problem, settings).run(_phases)
    return Pipeline(problem, settings).run(lambda it: from_start(it, start) or _phases(it))


def _phases(pipeline: Pipeline) -> Solution:
    given, crossover = RightHandSide(pipeline.problem), pipeline.settings.crossover
    first = pipeline.finish(given) if pipeline.approach(given, stop_at_conflict=True) else None
    if first and first.status in _FINAL:
        return first  # a feasible problem ends here

    is_contradictory = pipeline.has_found_contradiction
    repair = find_repair(pipeline, first.farkas if first else None)
    if repair.farkas is None and (first or not repair.is_within_limit):
        second = pipeline.retry(given)  # presolve or the signs of a conflict may have misled
        if second.farkas is None:
            return _or_unbounded(second, pipeline, repair)
        repair = replace(repair, farkas=second.farkas)
    elif repair.farkas is None and not crossover:  # b̂ shows the way, but b may not be moved
        unmoved = replace(repair.right_hand_side(), limit=0.0)
        return _or_unbounded(pipeline.solve(unmoved), pipeline, repair)

    rhs = repair.right_hand_side()
    if not repair.is_beyond_limit:
        pipeline.approach(rhs)
    if crossover and not repair.is_surely_needed(presolve_agrees=is_contradictory):
        checked = pipeline.finish(given)  # the simplex method has the last word on b
        if checked.status in _FINAL or (checked.farkas is None and repair.farkas is None):
            return checked
        repair = repair.with_proof(checked.farkas)
    if repair.is_beyond_limit:
        return repair.refusal()

    solution = pipeline.finish(rhs)
    if solution.status is Status.STALLED and repair.fit.norm == 1:
        rhs = replace(rhs, sigma=None)  # b̂ leaves no interior, so let every row follow the vertex
        pipeline.approach(rhs)
        solution = pipeline.finish(rhs)
    if solution.status is Status.STALLED:
        solution = _or_unbounded(pipeline.retry(rhs), pipeline, repair)
    return repair.judged(solution)


def _or_unbounded(solution: Solution, pipeline: Pipeline, repair: Repair) -> Solution:
    """Without the simplex method, a ray takes a solve of its own."""
    if solution.status is Status.STALLED and not pipeline.settings.crossover:
        return unbounded_from(pipeline, repair) or solution
    return solution
