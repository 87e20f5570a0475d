"""HiGHS itself, through highspy and with its defaults. Only its run is timed."""

from dataclasses import replace

import highspy
import numpy as np
from highspy import HighsModelStatus

from pfmtrlp_cli.base.clock import Timer
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.highs import tolerance_options
from pfmtrlp_cli.solvers.highs_library import Options, new_highs, own_scheduler, pass_model

# HiGHS keeps its limits on iterations in 32 bits.
_LARGEST_COUNT = 2**31 - 1
_STATUSES = {
    HighsModelStatus.kOptimal: Status.OPTIMAL,
    HighsModelStatus.kModelEmpty: Status.OPTIMAL,
    HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    HighsModelStatus.kUnbounded: Status.UNBOUNDED,
    HighsModelStatus.kIterationLimit: Status.ITERATION_LIMIT,
    HighsModelStatus.kTimeLimit: Status.TIME_LIMIT,
    HighsModelStatus.kUnknown: Status.STALLED,
    HighsModelStatus.kUnboundedOrInfeasible: Status.STALLED,
}


def solve(problem: Problem, settings: Settings) -> Solution:
    return _solve(problem, settings, "choose")


def solve_ipx(problem: Problem, settings: Settings) -> Solution:
    return _solve(problem, settings, "ipx")


def solve_hipo(problem: Problem, settings: Settings) -> Solution:
    try:
        new_highs({"solver": "hipo"})
    except ValueError as error:
        message = f"{error}; install highspy and highspy-extras of one release"
        return Solution(status=Status.ERROR, message=message)
    return _solve(problem, settings, "hipo")


def _solve(problem: Problem, settings: Settings, method: str) -> Solution:
    highs = new_highs(_options(settings, method))
    A, sense = (problem.A.data, problem.A.indices, problem.A.indptr), int(problem.sense)
    bounds = (problem.lower, problem.upper), (problem.row_lower, problem.row_upper)
    if not pass_model(highs, A, problem.c, *bounds, sense=sense, offset=problem.offset):
        return Solution(status=Status.ERROR, message="HiGHS refuses the model's numbers")
    with own_scheduler():
        timer = Timer()
        highs.run()
        seconds = timer.seconds()
        return replace(_solution(highs), own_seconds=seconds)


def _options(settings: Settings, method: str) -> Options:
    options: dict[str, bool | int | float | str]
    options = {"solver": method, "threads": settings.threads}
    if settings.time_limit is not None:
        options["time_limit"] = float(settings.time_limit)
    if settings.max_iter is not None:
        for name in ("simplex", "ipm"):
            options[f"{name}_iteration_limit"] = min(settings.max_iter, _LARGEST_COUNT)
    return options | tolerance_options(settings)


def _solution(highs: highspy.Highs) -> Solution:
    """HiGHS may solve again to find a certificate, which is not timed."""
    info, found, point = highs.getInfo(), highs.getModelStatus(), highs.getSolution()
    iterations = max(info.ipm_iteration_count, 0) or max(info.simplex_iteration_count, 0)
    solution = Solution(status=_STATUSES.get(found, Status.ERROR), iterations=iterations)
    if solution.status is Status.OPTIMAL:
        return replace(solution, x=np.array(point.col_value), y=np.array(point.row_dual))
    if solution.status is Status.INFEASIBLE and (ray := highs.getDualRay())[1]:
        return replace(solution, certificate=ray[2])
    if solution.status is Status.UNBOUNDED and (ray := highs.getPrimalRay())[1]:
        return replace(solution, x=np.array(highs.getSolution().col_value), certificate=ray[2])
    return replace(solution, message=f"HiGHS: {highs.modelStatusToString(found)}")
