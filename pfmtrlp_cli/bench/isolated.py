"""Solves and ranks in a worker process, where a time limit holds and a crash costs one run."""

from dataclasses import replace
from functools import partial

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.bench.peak_memory import ChildrenMemory, PeakMemory
from pfmtrlp_cli.bench.worker import Send, Worker, WorkerDiedError
from pfmtrlp_cli.linalg.rank import matrix_rank
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.slack_form import SlackForm
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.solvers.attempt import Attempt, Stopwatch, Task, attempt
from pfmtrlp_cli.solvers.calling import warm_up
from pfmtrlp_cli.solvers.registry import Solver

# A plug-in that watches the clock itself gets this long to return. Verifying and sending an answer
# never count, since the worker's clock stops before them.
_PLUGIN_GRACE_SECONDS = 0.5
# A built-in solver stops within half a second, and must then undo its presolve for its best point,
# perhaps on a busy machine.
_GRACE_SECONDS = 2.0
# A rank gets at least this long, so that a short limit on solvers does not blank the table.
_RANK_SECONDS = 5.0
# Without a time limit, this is long enough to compile a solver at its first call.
_WARM_UP_SECONDS = 60.0

# In a worker process, the solvers that have had their first call.
_warm: set[str] = set()


def attempt_here(task: Task, stopwatch: Stopwatch = lambda running: None) -> Attempt:
    """In a process that is ours, and so can be asked for its peak memory."""
    peak = PeakMemory()
    outcome = attempt(task, stopwatch)
    is_program = task.find_solver().is_program
    return replace(outcome, peak_memory=outcome.solution.own_memory if is_program else peak.bytes())


def attempt_in(worker: Worker, task: Task) -> Attempt:
    """Each solver has a process of its own, so that none is measured with what another left."""
    solver, task = task.find_solver(), task.configured()
    limit, log = task.settings.time_limit, task.settings.log
    portable = replace(task, settings=replace(task.settings, log=None))
    grace = _PLUGIN_GRACE_SECONDS if solver.is_plugin else _GRACE_SECONDS
    # A program is stopped where it is started, so that its files cost it none of its time.
    seconds = None if limit is None or solver.is_program else limit + grace
    if not solver.is_program:
        worker = worker.kept_for((solver.name, task.settings.crossover))
    run = partial(worker.call, _attempt, (portable, log is not None), seconds, log)
    try:
        if not solver.is_own_code:
            return run()
        _warm_up_in(worker, portable, seconds or _WARM_UP_SECONDS)
        with ChildrenMemory(lambda: worker.pid) as children:
            outcome = run()
        peak = outcome.peak_memory
        return replace(outcome, peak_memory=peak and peak + children.bytes)
    except TimeoutError:
        failed = Attempt.failed(Status.TIME_LIMIT, f"stopped at the limit of {limit:g} s", limit)
    except WorkerDiedError as error:
        failed = Attempt.failed(Status.ERROR, str(error))
    return replace(failed, has_readings=task.readings is not None)


def rank_in(worker: Worker, problem: Problem, limit: float | None) -> int | None:
    try:
        return worker.call(_rank, problem, limit and max(limit, _RANK_SECONDS))
    except (TimeoutError, WorkerDiedError, InputError):
        return None


def _warm_up_in(worker: Worker, task: Task, seconds: float) -> None:
    """A solver that hangs or crashes on our toy problem goes on without, and loses no run."""
    try:
        if worker.may_warm_up:
            worker.call(_warm_up, (task.find_solver(), task.settings), seconds)
    except (TimeoutError, WorkerDiedError):
        worker.may_warm_up = False


def _warm_up(argument: tuple[Solver, Settings], send: Send) -> None:
    solver, settings = argument
    if solver.name not in _warm:
        _warm.add(solver.name)
        solver.load()
        send("clock", True)
        warm_up(solver, settings)


def _attempt(argument: tuple[Task, bool], send: Send) -> Attempt:
    task, logged = argument
    if logged:
        task = replace(task, settings=replace(task.settings, log=partial(send, "log")))
    return attempt_here(task, partial(send, "clock"))


def _rank(problem: Problem, send: Send) -> int | None:
    send("clock", True)
    return matrix_rank(SlackForm.of(problem).A)
