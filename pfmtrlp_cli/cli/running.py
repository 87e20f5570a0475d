"""Running a plan for `bench`: the pool, the progress bar, and interruptions."""

import signal
from collections.abc import Callable, Sequence
from contextlib import closing
from importlib.util import find_spec

import click

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.extras import missing_extra
from pfmtrlp_cli.base.phrases import counted
from pfmtrlp_cli.bench.environment import describe_environment, describe_occasion
from pfmtrlp_cli.bench.journal import Journal, ResultsFile
from pfmtrlp_cli.bench.plan import Plan, execute, timed_again
from pfmtrlp_cli.bench.pool import LocalPool, Pool
from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.cli.display import progress_bar
from pfmtrlp_cli.cli.streams import tell

# A machine's hiccup seldom hits the same run three times, and a slowdown always does.
_FURTHER_TRIES = 2


def open_pool(jobs: int, scheduler: str | None, threads: int) -> Pool:
    if scheduler is None:
        return LocalPool(jobs, threads)
    if find_spec("distributed") is None:
        raise missing_extra("--scheduler", "cluster")
    from pfmtrlp_cli.bench.cluster import ClusterPool

    return ClusterPool(scheduler, threads)


def run_plan(
    plan: Plan,
    pool: Pool,
    files: Sequence[ResultsFile],
    *,
    resume: bool,
    verbose: bool,
    doubted: Callable[[Results], Sequence[Run]] | None = None,
) -> tuple[Results, Exception | None]:
    """What has finished, and what stopped the rest: Ctrl-C, a full disk or a lost cluster.

    `doubted` picks the runs to time again.
    """
    environment = describe_environment(plan.settings.threads) | describe_occasion()
    if workers := pool.survey(plan.solver_versions, plan.commands):
        environment["workers"] = workers
    journal = Journal(plan, environment, files)
    if resume:
        journal.resume(tell)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with closing(pool), progress_bar() as show:
            show("ranks", len(journal.done), len(plan.tasks))
            for run, traceback in execute(plan, pool, journal.done):
                if verbose and traceback:
                    tell(f"{run.label}:\n{traceback.rstrip()}")
                journal.add(run)
                show(run.label, len(journal.done), len(plan.tasks))
            for _ in range(_FURTHER_TRIES):
                if doubted and (slow := doubted(journal.results)):
                    tell(f"Timing {counted(len(slow), 'slow run')} again; the quicker try counts")
                    for run in timed_again(plan, pool, slow):
                        journal.add(run)
    except (KeyboardInterrupt, InputError, OSError) as error:
        is_interrupt = isinstance(error, KeyboardInterrupt)
        count = f"{len(journal.done)} of {len(plan.tasks)} runs"
        saving = "" if files else ", if they are saved with --output FILE.json"
        advice = f"The same command with --resume runs only what is missing{saving}."
        tell(f"{'Interrupted' if is_interrupt else 'Stopped'} after {count}. {advice}")
        return journal.results, error if isinstance(error, Exception) else click.Abort()
    return journal.results, None
