"""`pfmtrlp bench`."""

import sys
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.cli import options
from pfmtrlp_cli.cli.paper_options import paper_options
from pfmtrlp_cli.cli.streams import showing_causes, warn
from pfmtrlp_cli.solvers.registry import BENCH_SOLVERS, find_solver

if TYPE_CHECKING:
    from pfmtrlp_cli.cli.choices import Choices


@click.command(cls=options.WatchfulCommand)
@options.selection_options
@click.option(
    "--study", type=options.PATH, metavar="FILE.toml", help="Take options from this file."
)
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    default=BENCH_SOLVERS,
    metavar="NAME",
    shell_complete=options.complete_solver,
    help="A name or file.py:function, with any [key=value,...].  "
    f"[default: {', '.join(BENCH_SOLVERS)}]",
)
@click.option(
    "--noise",
    type=options.NOISE,
    multiple=True,
    default=[0.0],
    metavar="E",
    help="Add noise of size E.",
)
@options.noise_kind_options
@options.seed_option
@click.option("--seeds", type=options.COUNT, default=1, metavar="K", help="Run K seeds from N on.")
@options.solver_options
@click.option("--crossover/--no-crossover", help="Finish PFMTRLP+ at a vertex, as solve does.")
@click.option("--repeat", type=options.COUNT, default=1, metavar="N", help="Median of N times.")
@click.option("--jobs", type=options.COUNT, default=1, metavar="N", help="Run N solves at once.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--resume", is_flag=True, help="Reuse the matching runs of --output FILE.json.")
@options.reference_option
@options.presentation_options
@paper_options
@click.option("-v", "--verbose", is_flag=True, help="Show the traceback if a solver raises.")
@options.source_options
@click.pass_context
def bench(ctx: click.Context, /, **_: Any) -> None:
    """Run solvers side by side, and print the paper's tables.

    PROBLEM is a file, a folder or a name. --set, --solver, --noise, --output and --plot may be
    repeated. The command line overrides --study. If neither names a problem, --check follows the
    plan of its baseline. The exit code is 1 if --check finds a regression, and 2 for bad input.

    \b
    Examples:
      pfmtrlp bench --noise 1e-5
      pfmtrlp bench models/ --solver pfmtrlp-plus --solver linprog --output results.json
      pfmtrlp bench --check results.json
      pfmtrlp bench --study study.toml
    """
    from pfmtrlp_cli.cli.choices import Choices

    choices = Choices(ctx)
    _bench(choices, **choices.values)


def _bench(
    choices: "Choices",
    problems: tuple[str, ...],
    sets: tuple[str, ...],
    solvers: tuple[str, ...],
    noise: tuple[float, ...],
    noise_model: str,
    noise_on: tuple[str, ...],
    seed: int,
    seeds: int,
    max_shift: float | None,
    repeat: int,
    jobs: int,
    scheduler: str | None,
    resume: bool,
    reference: str | None,
    verbose: bool,
    **rest: Any,
) -> None:
    from pfmtrlp_cli.bench.costs import doubted
    from pfmtrlp_cli.bench.plan import Plan
    from pfmtrlp_cli.cli.loading import load_selection
    from pfmtrlp_cli.cli.paper_files import PaperFiles
    from pfmtrlp_cli.cli.presenting import Presentation
    from pfmtrlp_cli.cli.running import open_pool, run_plan
    from pfmtrlp_cli.model.settings import Settings
    from pfmtrlp_cli.solvers.spec import split_solvers

    settings = Settings(
        **{key: rest.pop(key) for key in ("tol", "max_iter", "time_limit", "threads", "crossover")}
    )
    paper = PaperFiles.taken_from(rest)
    presentation = Presentation(paper=paper, **rest)
    presentation.prepare(inputs=[Path(problem) for problem in problems])
    if resume and not presentation.results_files:
        raise click.UsageError("--resume needs --output FILE.json, where the runs are kept")
    if scheduler is not None and jobs > 1:
        raise click.UsageError("with --scheduler, the cluster's threads take the place of --jobs")
    if seeds > 1 and not any(noise):
        warn("--seeds has no effect without --noise")
    chosen = [
        find_solver(name, choices.commands) for text in solvers for name in split_solvers(text)
    ]
    with showing_causes(verbose):
        for solver in chosen:
            solver.check_available()
    names = list(dict.fromkeys(solver.name for solver in chosen))
    if reference is not None:
        reference = choices.reference_among(names)
    kind = options.noise_kind(noise_model, noise_on, noise)

    with closing(open_pool(jobs, scheduler, settings.threads)) as pool:
        title, instances = load_selection(problems, sets, may_replace=presentation.check is None)
        plan = Plan(
            title=choices.title or title,
            instances=instances,
            solvers=names,
            noise=list(dict.fromkeys(noise)),
            seeds=range(seed, seed + seeds),
            settings=settings,
            max_shift=max_shift,
            repeat=repeat,
            noise_kind=kind,
            reference=reference,
            commands=choices.commands,
        )
        files = presentation.results_files
        baseline, factor = presentation.baseline, presentation.max_slowdown
        slow = partial(doubted, baseline=baseline, factor=factor) if baseline and factor else None
        results, trouble = run_plan(plan, pool, files, resume=resume, verbose=verbose, doubted=slow)
    if trouble is None:
        sys.exit(presentation.show(results))
    if results.runs:
        with suppress(InputError):  # a file that cannot be written is likely the same trouble
            presentation.show(results, checked=False)
    raise trouble
