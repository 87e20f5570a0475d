"""Large models to a vertex, beside the fastest of HiGHS's three methods on each."""

import math
import time
import warnings
from statistics import geometric_mean

from measurements import Rows

import pfmtrlp_cli as lp
from pfmtrlp_cli.problems.names import members
from pfmtrlp_cli.solvers.registry import heading_of

_METHODS = "highs-ipx", "highs", "hipo"
_MOST_SECONDS = 30.0


def best_on_large() -> Rows:
    return _race("large")


def best_on_applied() -> Rows:
    return _race("applied")


def _race(set_name: str) -> Rows:
    rows = [["Problem", "HiGHS's best", "Its CPU (s)", "Ratio", "Ratio without the simplex try"]]
    warnings.simplefilter("ignore")
    lp.solve(lp.read("exam-1"))  # so that no import is timed
    ratios = []
    for name in members(set_name):
        problem = lp.read(name)
        method, best = _fastest(problem)
        ratios.append([seconds / best for seconds in _ours(problem)])
        cells = (f"{ratio:.2f}" for ratio in ratios[-1])
        rows.append([name.removeprefix("large/"), method, f"{best:.2f}", *cells])
    means = (f"{geometric_mean(column):.2f}" for column in zip(*ratios, strict=True))
    return [*rows, ["Geometric mean", "", "", *means]]


def _fastest(problem: lp.Problem) -> tuple[str, float]:
    """Each method is stopped once it has lost. If none ends, the limit stands for their time."""
    method, best = "none in time", _MOST_SECONDS
    for name in _METHODS:
        result = lp.solve(problem, name, time_limit=best)
        if result.success and result.cpu_time is not None and result.cpu_time < best:
            method, best = heading_of(name), result.cpu_time
    return method, best


def _ours(problem: lp.Problem) -> tuple[float, float]:
    """The whole call with the try and without. It is made once if no try took place."""
    seconds, result = _timed(problem, simplex_first=True)
    if any(stage.by == "highs" for stage in result.stages):
        return seconds, _timed(problem, simplex_first=False)[0]
    return seconds, seconds


def _timed(problem: lp.Problem, *, simplex_first: bool) -> tuple[float, lp.Result]:
    start = time.process_time()
    result = lp.solve(problem, simplex_first=simplex_first)
    is_right = result.success and result.basis is not None
    return time.process_time() - start if is_right else math.inf, result
