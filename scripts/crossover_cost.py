"""The time that crossover adds. Both ways take turns, so that the machine's drift cancels."""

import math
import warnings
from statistics import geometric_mean, median

from measurements import UNMEASURED
from races import CLEAN
from resources import Rows

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.problems.names import members

_TURNS = 3


def crossover_cost() -> Rows:
    rows = [["Set", "Time that crossover adds"]]
    warnings.simplefilter("ignore")
    for name, label in CLEAN.items():
        problems = (lp.read(member) for member in members(name) if member != UNMEASURED)
        growth = geometric_mean(map(_growth, problems))
        rows.append([label, f"{growth - 1:.0%}"])
    return rows


def _growth(problem: Problem) -> float:
    return median(_seconds(problem, True) / _seconds(problem, False) for _ in range(_TURNS))


def _seconds(problem: Problem, crossover: bool) -> float:
    return lp.solve(problem, crossover=crossover).cpu_time or math.nan
