"""HiGHS itself, through highspy and with its defaults. Only its run is timed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import highspy
import numpy as np
from highspy import HighsModelStatus

from pfmtrlp_cli.base.clock import Timer
from pfmtrlp_cli.base.errors import InputError, did_you_mean, quoted
from pfmtrlp_cli.base.guest import is_guest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.highs import iteration_limit, tolerance_options
from pfmtrlp_cli.solvers.highs_library import Options, apart, new_highs, own_scheduler, pass_model
from pfmtrlp_cli.solvers.peers.completion import completed
from pfmtrlp_cli.solvers.spec import as_text

_STATUSES = {
    HighsModelStatus.kOptimal: Status.OPTIMAL,
    HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    HighsModelStatus.kUnbounded: Status.UNBOUNDED,
    HighsModelStatus.kIterationLimit: Status.ITERATION_LIMIT,
    HighsModelStatus.kTimeLimit: Status.TIME_LIMIT,
    HighsModelStatus.kUnknown: Status.STALLED,
    HighsModelStatus.kUnboundedOrInfeasible: Status.UNBOUNDED,  # `completed` tells which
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


def check_options(options: Options, ours: Sequence[str]) -> None:
    """Any of HiGHS's own. It reads each from text, as it does from its options file."""
    highs = new_highs({})
    for key, value in options.items():
        if highs.getOptionType(key)[0] == highspy.HighsStatus.kError:
            names = [*ours, *(name for name in dir(highspy.HighsOptions) if name[0] != "_")]
            hint = did_you_mean(key, names) or f"; it takes {', '.join(ours)} and those of HiGHS"
            raise InputError(f"unknown option {quoted(key)}{hint}")
        if highs.setOptionValue(key, as_text(value)) == highspy.HighsStatus.kError:
            raise InputError(f"HiGHS {highs.version()} refuses {key}={as_text(value)}")


def _solve(problem: Problem, settings: Settings, method: str) -> Solution:
    return completed(partial(_run, method=method), problem, settings)


def _run(problem: Problem, settings: Settings, method: str) -> Solution:
    highs = new_highs(_options(settings, method))
    A, sense = (problem.A.data, problem.A.indices, problem.A.indptr), int(problem.sense)
    bounds = (problem.lower, problem.upper), (problem.row_lower, problem.row_upper)
    if not pass_model(highs, A, problem.c, *bounds, sense=sense, offset=problem.offset):
        return Solution(status=Status.ERROR, message="HiGHS refuses the model's numbers")
    if is_guest():
        return apart(highs, partial(_timed_run, highs))
    with own_scheduler():  # a new thread starts cold, which would cost a small problem a tenth more
        return _timed_run(highs)


def _timed_run(highs: highspy.Highs) -> Solution:
    timer = Timer()
    highs.run()
    seconds = timer.seconds()
    return replace(_solution(highs), own_seconds=seconds)


def _options(settings: Settings, method: str) -> Options:
    options: dict[str, bool | int | float | str]
    options = {"solver": method, "threads": settings.threads}
    if settings.time_limit is not None:
        options["time_limit"] = float(settings.time_limit)
    if limit := iteration_limit(settings):
        for name in ("simplex", "ipm"):
            options[f"{name}_iteration_limit"] = limit
    native = {key: as_text(value) for key, value in settings.options.items()}
    return options | tolerance_options(settings) | native


def _solution(highs: highspy.Highs) -> Solution:
    """HiGHS may solve again to find a certificate, which is not timed.

    Its basis stays behind: a vertex is judged more strictly, so it could only lower the grade.
    """
    info, found, point = highs.getInfo(), highs.getModelStatus(), highs.getSolution()
    iterations = max(info.ipm_iteration_count, 0) or max(info.simplex_iteration_count, 0)
    iterations = iterations or max(info.pdlp_iteration_count, 0)
    solution = Solution(status=_STATUSES.get(found, Status.ERROR), iterations=iterations)
    if solution.status is Status.OPTIMAL:
        return replace(solution, x=np.array(point.col_value), y=np.array(point.row_dual))
    if solution.status is Status.INFEASIBLE:
        _, has_ray, ray = highs.getDualRay()
        return replace(solution, certificate=ray if has_ray else None)
    if solution.status is Status.UNBOUNDED:
        _, has_ray, ray = highs.getPrimalRay()
        is_feasible = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        x = np.array(highs.getSolution().col_value) if is_feasible else None
        return replace(solution, x=x, certificate=ray if has_ray else None)
    return replace(solution, message=f"HiGHS: {highs.modelStatusToString(found)}")
