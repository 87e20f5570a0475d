"""Running a plan for `bench`: the pool, the progress bar, and interruptions."""

import signal
from collections.abc import Sequence
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

from pfmtrlp_cli.base.extras import missing_extra
from pfmtrlp_cli.bench.environment import describe_environment
from pfmtrlp_cli.bench.journal import Journal
from pfmtrlp_cli.bench.plan import Plan, execute
from pfmtrlp_cli.bench.pool import LocalPool, Pool
from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.cli.display import progress_bar
from pfmtrlp_cli.cli.streams import tell


def open_pool(jobs: int, scheduler: str | None, threads: int) -> Pool:
    if scheduler is None:
        return LocalPool(jobs, threads)
    if find_spec("distributed") is None:
        raise missing_extra("--scheduler", "cluster")
    from pfmtrlp_cli.bench.cluster import ClusterPool

    return ClusterPool(scheduler, threads)


def run_plan(
    plan: Plan, pool: Pool, saved_to: Sequence[Path], resume: bool
) -> tuple[Results, bool]:
    """The results, and whether they are complete. Ctrl-C and SIGTERM keep what has finished."""
    environment = describe_environment(plan.settings.threads)
    if workers := pool.survey(plan.solver_versions):
        environment["workers"] = workers
    journal = Journal(plan, environment, saved_to)
    if resume:
        journal.resume(tell)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with closing(pool), progress_bar() as show:
            show("ranks", len(journal.done), len(plan.tasks))
            for run in execute(plan, pool, journal.done):
                journal.add(run)
                show(run.label, len(journal.done), len(plan.tasks))
    except KeyboardInterrupt:
        advice = "; --resume runs the rest" if saved_to else ""
        tell(f"Interrupted after {len(journal.done)} of {len(plan.tasks)} runs{advice}")
        return journal.results, False
    return journal.results, True
