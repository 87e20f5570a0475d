"""Loading a solver and calling it, so that whatever goes wrong becomes an answer."""

import traceback
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module

import numpy as np

from pfmtrlp_cli.base.errors import InputError, out_of_memory
from pfmtrlp_cli.core.watch import OutOfTimeError
from pfmtrlp_cli.linalg.blas import thread_limiter
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.registry import Solver, SolverFunction

ThreadLimiter = Callable[[int], AbstractContextManager[object]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Raised(Solution):
    """The `error` of a solver that raised an exception."""

    traceback: str


@cache
def highs_failure() -> str:
    """Why highspy cannot be loaded, as beside some builds of OR-Tools. Empty if it can."""
    try:
        import_module("pfmtrlp_cli.solvers.highs_library")
    except (ImportError, OSError) as error:
        return (
            f"highspy cannot be loaded ({error}); if another package has brought its own HiGHS, "
            "as OR-Tools does, solve in a process without it"
        )
    return ""


@cache
def prepared(solver: Solver, crossover: bool) -> tuple[SolverFunction, ThreadLimiter]:
    """The solver with its imports done, those that wait for a first call included."""
    function = solver.load()
    if crossover:
        highs_failure()  # loads highspy
    if not (solver.is_plugin or solver.is_program):
        one = np.ones(1)
        tiny = Problem(A=[[1.0]], c=one, row_lower=one, row_upper=one, lower=0 * one, upper=2 * one)
        call(function, tiny, Settings(crossover=crossover))
    return function, thread_limiter()


def warm_up(solver: Solver, settings: Settings) -> None:
    """Let the user's solver import and compile what it leaves for its first call."""
    function, limit_threads = prepared(solver, settings.crossover)
    A, b, one = [[1.0, 2.0, 1.0, 0.0], [3.0, 1.0, 0.0, 1.0]], np.array([4.0, 5.0]), np.ones(4)
    toy = Problem(A=A, c=one, row_lower=b, row_upper=b, lower=0 * one, upper=np.inf * one)
    with limit_threads(settings.threads), suppress(InputError):
        call(function, replace(toy, name="warm-up"), settings)


def call(function: SolverFunction, problem: Problem, settings: Settings) -> Solution:
    try:
        solution = function(problem, settings)
        _check_shapes(solution, *problem.A.shape)
    except InputError:
        raise
    except OutOfTimeError:  # before there was any point
        return Solution(status=Status.TIME_LIMIT)
    except MemoryError as error:
        return Solution(status=Status.ERROR, message=out_of_memory(error))
    except Exception as error:
        message = f"{type(error).__name__}: {error}"
        return Raised(status=Status.ERROR, message=message, traceback=traceback.format_exc())
    return solution


def _check_shapes(solution: Solution, m: int, n: int) -> None:
    if not isinstance(solution, Solution):
        raise TypeError(f"the solver returned {type(solution).__name__}, not a Solution")
    if misshapen := solution.misshapen(m, n):
        raise ValueError(misshapen)
