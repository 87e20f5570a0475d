"""One solver on one problem, timed and verified, in this process."""

import math
import statistics
import time
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import partial

from pfmtrlp_cli.base.children import children_time
from pfmtrlp_cli.base.clock import Timer
from pfmtrlp_cli.base.errors import InputError, out_of_memory
from pfmtrlp_cli.base.guest import running_as
from pfmtrlp_cli.base.phrases import listed
from pfmtrlp_cli.model.conflicts import Conflicts
from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.model.noise_kind import PAPER_NOISE, NoiseKind
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.ranging import Ranging
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.model.start import Start
from pfmtrlp_cli.problems.instances import Instance
from pfmtrlp_cli.solvers.calling import Raised, ThreadLimiter, call, highs_failure, prepared
from pfmtrlp_cli.solvers.command import Command
from pfmtrlp_cli.solvers.registry import (
    DEFAULT_SOLVER,
    Solver,
    SolverFunction,
    base_name,
    find_solver,
)
from pfmtrlp_cli.verify.verdict import Verdict, is_unbounded_after_repair, verify

_NAMES_SHOWN = 8

Stopwatch = Callable[[bool], None]
"""Is told True just before a solver starts, and False when it has returned."""


@dataclass(frozen=True)
class Task:
    instance: Instance
    solver: str
    settings: Settings
    noise: float = 0.0
    seed: int = 0
    repeat: int = 1
    name_conflict: bool = False
    readings: Readings | None = None
    shares_process: bool = False
    """Whether the caller may have other threads, whose CPU time must not count."""
    exact: bool = False
    ranging: bool = False
    start: Start | None = None
    """Only PFMTRLP+ can use one, and not with readings."""
    noise_kind: NoiseKind = PAPER_NOISE
    commands: tuple[Command, ...] = ()
    """Those that `solver` may name."""

    def __post_init__(self) -> None:
        if self.readings is not None and not self.is_plus:
            raise InputError(f"only {DEFAULT_SOLVER} takes readings, not {self.solver}")
        if self.readings is not None and self.exact:
            raise InputError("an answer for readings cannot be proven exactly")
        if self.settings.norm == 1 and not self.is_plus:
            raise InputError(f"only {DEFAULT_SOLVER} repairs in norm 1, not {self.solver}")
        if self.settings.norm == 1 and self.readings is not None:
            raise InputError("readings are repaired by least squares, and not in norm 1")
        if self.settings.norm == 1 and self.exact:
            raise InputError("a repair in norm 1 cannot be proven exactly")
        if self.ranging and self.is_plus and not self.settings.crossover:
            raise InputError("ranging needs a basis, so leave crossover on")

    @property
    def is_plus(self) -> bool:
        return base_name(self.solver) == DEFAULT_SOLVER

    def find_solver(self) -> Solver:
        return find_solver(self.solver, self.commands)

    def configured(self) -> "Task":
        """With the solver's own options in the settings."""
        return replace(self, settings=self.find_solver().configured(self.settings))

    @property
    def blas_threads(self) -> int:
        """PFMTRLP+ starts threads of its own, each of which calls BLAS."""
        return 1 if self.is_plus else self.settings.threads


@dataclass(frozen=True)
class Attempt:
    solution: Solution
    verdict: Verdict
    cpu_time: float | None = None
    wall_time: float | None = None
    conflicts: Conflicts = field(default_factory=Conflicts)
    """With `infeasible`, rows and bounds that cannot all hold, if they were asked for."""
    has_readings: bool = False
    cpu_range: tuple[float, float] | None = None
    """The least and the greatest time, if the solve was repeated."""
    peak_memory: int | None = None
    ranging: Ranging | None = None

    @property
    def traceback(self) -> str:
        return self.solution.traceback if isinstance(self.solution, Raised) else ""

    @property
    def message(self) -> str:
        return self.solution.message or "; ".join(self.verdict.faults)

    @classmethod
    def failed(cls, status: Status, message: str, seconds: float | None = None) -> "Attempt":
        return cls(Solution(status=status, message=message), Verdict((message,)), seconds, seconds)


def attempt(task: Task, stopwatch: Stopwatch = lambda running: None) -> Attempt:
    """A solver that raises gives an `error`, unless it refuses its input with an InputError.

    So does a lack of memory, in the solver or around it.
    """
    task = task.configured()
    try:
        outcome = _attempt(task, stopwatch)
    except MemoryError as error:
        failed = Attempt.failed(Status.ERROR, out_of_memory(error))
        return replace(failed, has_readings=task.readings is not None)
    if task.settings.crossover and task.is_plus and (why := highs_failure()):
        warnings = *outcome.verdict.warnings, f"HiGHS could not help, because {why}"
        return replace(outcome, verdict=replace(outcome.verdict, warnings=warnings))
    return outcome


def _attempt(task: Task, stopwatch: Stopwatch) -> Attempt:
    solver = task.find_solver()
    function, limit_threads = prepared(solver, task.settings.crossover)
    if task.readings is not None:
        return _with_readings(task, task.readings, stopwatch, limit_threads)
    if task.start is not None and task.is_plus:
        from pfmtrlp_cli.solvers.plus.solver import solve

        function = partial(solve, start=task.start)
    problem = add_noise(task.instance.problem, task.noise, task.seed, task.noise_kind)
    cpu_times, wall_times, started = [], [], time.monotonic()
    with limit_threads(task.blas_threads):
        for _ in range(task.repeat):
            solution, cpu, wall = _measured(solver, function, problem, task, stopwatch)
            cpu_times.append(cpu)
            wall_times.append(wall)
            if solution.status in (Status.TIME_LIMIT, Status.ERROR):
                break
        optimum = None if task.noise else task.instance.optimum
        verdict = verify(problem, solution, task.settings, optimum)
        cpu, wall = statistics.median(cpu_times), statistics.median(wall_times)
        if task.exact:
            from pfmtrlp_cli.solvers.proving import proven

            solution, verdict = proven(problem, solution, verdict, task.settings, wall)
        conflicts = Conflicts()
        if task.name_conflict and solution.status is Status.INFEASIBLE:
            solution, conflicts = _with_conflicts(problem, solution, task.settings, wall)
        ranging, verdict = _ranged(task, problem, solution, verdict, started)
    cpu_range = (min(cpu_times), max(cpu_times)) if len(cpu_times) > 1 else None
    return Attempt(solution, verdict, cpu, wall, conflicts, cpu_range=cpu_range, ranging=ranging)


def _with_readings(
    task: Task, readings: Readings, stopwatch: Stopwatch, limit_threads: ThreadLimiter
) -> Attempt:
    """The answer is judged with a row for each measured column, and returned without them."""
    from pfmtrlp_cli.solvers.readings.solver import solve
    from pfmtrlp_cli.verify.readings import verify_readings

    started = time.monotonic()
    with limit_threads(task.blas_threads):
        solution, cpu, wall = _timed(
            lambda _, settings: solve(readings, settings),
            readings.problem,
            task,
            stopwatch,
        )
        verdict = verify_readings(readings, solution)
        conflicts = Conflicts()
        if solution.status is Status.INFEASIBLE and solution.shift is None:
            exactly = replace(task.settings, max_shift=0.0)
            solution, conflicts = _with_conflicts(readings.exact_part, solution, exactly, wall)
    if conflicts.found:
        names = listed([limit.name for limit in conflicts.first], _NAMES_SHOWN)
        solution = replace(solution, message=f"{solution.message}: {names}")
    warnings = readings.warnings + (solution.diagnosis.warnings if solution.diagnosis else ())
    if is_unbounded_after_repair(readings.problem, solution):
        warnings += ("the readings do not fit as given; it is unbounded only after their repair",)
    verdict = replace(verdict, warnings=warnings)
    ranging, verdict = _ranged(task, readings.problem, solution, verdict, started)
    solution = _in_model_rows(solution, task.instance.problem.A.shape[0])
    return Attempt(solution, verdict, cpu, wall, conflicts, has_readings=True, ranging=ranging)


def _ranged(
    task: Task, problem: Problem, solution: Solution, verdict: Verdict, started: float
) -> tuple[Ranging | None, Verdict]:
    """If it was asked for, and within what is left of the time limit."""
    if not task.ranging:
        return None, verdict
    from pfmtrlp_cli.solvers.ranging import ranged

    seconds = started + (task.settings.time_limit or math.inf) - time.monotonic()
    m = task.instance.problem.A.shape[0]
    ranging, warnings = ranged(problem, solution, verdict.verified, m, seconds)
    return ranging, replace(verdict, warnings=verdict.warnings + warnings)


def _in_model_rows(solution: Solution, m: int) -> Solution:
    is_ray = solution.status is Status.UNBOUNDED
    names = "y", "shift", "repair_certificate", *["certificate"] * (not is_ray)
    vectors = {name: getattr(solution, name) for name in names}
    cut = {name: vector[:m] for name, vector in vectors.items() if vector is not None}
    x = None if solution.status is Status.INFEASIBLE else solution.x
    return replace(solution, x=x, basis=None, **cut)


def _measured(
    solver: Solver, function: SolverFunction, problem: Problem, task: Task, stopwatch: Stopwatch
) -> tuple[Solution, float, float]:
    """The answer, with the CPU and wall time that count as the solver's."""
    if solver.is_own_code:
        # It gets copies, so that it cannot change what it is verified against.
        given, options = deepcopy(problem), dict(task.settings.options)
        task = replace(task, settings=replace(task.settings, options=options))
        before = children_time(running=not task.shares_process)
        solution, cpu, wall = _timed(function, given, task, stopwatch)
        return solution, cpu + max(children_time(running=not task.shares_process) - before, 0), wall
    solution, cpu, wall = _timed(function, problem, task, stopwatch)
    if solution.own_seconds is None:
        return solution, cpu, wall
    own_cpu, wall = solution.own_seconds
    return solution, own_cpu if solver.is_program else min(cpu, own_cpu), wall


def _timed(
    function: SolverFunction, problem: Problem, task: Task, stopwatch: Stopwatch
) -> tuple[Solution, float, float]:
    stopwatch(True)
    with running_as(guest=task.shares_process):
        timer = Timer(this_thread=task.shares_process and task.settings.threads == 1)
        solution = call(function, problem, task.settings)
        cpu, wall = timer.seconds()
    stopwatch(False)
    return solution, cpu, wall


def _with_conflicts(
    problem: Problem, solution: Solution, settings: Settings, spent: float
) -> tuple[Solution, Conflicts]:
    from pfmtrlp_cli.solvers.plus.conflicts import find_conflicts

    farkas = solution.certificate
    if farkas is not None and farkas.shape != problem.row_lower.shape:
        farkas = None
    conflicts, stages = find_conflicts(problem, farkas, settings, spent)
    return replace(solution, stages=solution.stages + stages), conflicts
