"""Solves and ranks in a worker process, where a time limit holds and a crash costs one run."""

from dataclasses import replace
from functools import partial

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.bench.peak_memory import PeakMemory
from pfmtrlp_cli.bench.worker import Send, Worker, WorkerDiedError
from pfmtrlp_cli.linalg.rank import matrix_rank
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.slack_form import SlackForm
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.solvers.attempt import Attempt, Stopwatch, Task, attempt
from pfmtrlp_cli.solvers.registry import BUILT_IN

# A plug-in that watches the clock itself gets this long to return. Verifying and sending an answer
# never count, since the worker's clock stops before them.
_PLUGIN_GRACE_SECONDS = 0.5
# A built-in solver stops within half a second, and must then undo its presolve for its best point,
# perhaps on a busy machine.
_GRACE_SECONDS = 2.0
# A rank gets at least this long, so that a short limit on solvers does not blank the table.
_RANK_SECONDS = 5.0


def attempt_here(task: Task, stopwatch: Stopwatch = lambda running: None) -> Attempt:
    """In a process that is ours, and so can be asked for its peak memory."""
    peak = PeakMemory()
    return replace(attempt(task, stopwatch), peak_memory=peak.bytes())


def attempt_in(worker: Worker, task: Task) -> Attempt:
    limit, log = task.settings.time_limit, task.settings.log
    portable = replace(task, settings=replace(task.settings, log=None))
    grace = _GRACE_SECONDS if task.solver in BUILT_IN else _PLUGIN_GRACE_SECONDS
    try:
        seconds = None if limit is None else limit + grace
        return worker.call(_attempt, (portable, log is not None), seconds, log)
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


def _attempt(argument: tuple[Task, bool], send: Send) -> Attempt:
    task, logged = argument
    if logged:
        task = replace(task, settings=replace(task.settings, log=partial(send, "log")))
    return attempt_here(task, partial(send, "clock"))


def _rank(problem: Problem, send: Send) -> int | None:
    send("clock", True)
    return matrix_rank(SlackForm.of(problem).A)
