"""`pfmtrlp bench`."""

from typing import Any

import click

from pfmtrlp_cli.cli import options
from pfmtrlp_cli.solvers.registry import BENCH_SOLVERS, find_solver


@click.command()
@options.selection_options
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    default=BENCH_SOLVERS,
    metavar="NAME",
    shell_complete=options.complete_solver,
    help=f"A name, or module:function.  [default: {', '.join(BENCH_SOLVERS)}]",
)
@click.option(
    "--noise",
    type=options.NOISE,
    multiple=True,
    default=[0.0],
    metavar="E",
    help="Add E × uniform[0, 1) to each row.",
)
@options.seed_option
@click.option("--seeds", type=options.COUNT, default=1, metavar="K", help="Run K seeds from N on.")
@options.solver_options
@options.json_option
@options.source_options
def bench(
    problems: tuple[str, ...],
    sets: tuple[str, ...],
    solvers: tuple[str, ...],
    noise: tuple[float, ...],
    seed: int,
    seeds: int,
    max_shift: float | None,
    as_json: bool,
    **limits: Any,
) -> None:
    """Run solvers side by side, and print the paper's tables."""
    from contextlib import closing

    from pfmtrlp_cli.bench.environment import describe_environment
    from pfmtrlp_cli.bench.plan import Plan, execute
    from pfmtrlp_cli.bench.pool import LocalPool
    from pfmtrlp_cli.bench.results import Results
    from pfmtrlp_cli.cli.display import output_console, progress_bar
    from pfmtrlp_cli.cli.loading import load_selection
    from pfmtrlp_cli.model.settings import Settings
    from pfmtrlp_cli.report.tables import tables_of
    from pfmtrlp_cli.report.terminal import print_table

    names = list(dict.fromkeys(find_solver(name).name for name in solvers))
    title, instances = load_selection(problems, sets, may_replace=True)
    settings = Settings(**limits)
    levels = list(dict.fromkeys(noise))
    plan = Plan(title, instances, names, levels, range(seed, seed + seeds), settings, max_shift)
    done: dict[str, Any] = {}
    with closing(LocalPool(1, settings.threads)) as pool, progress_bar() as show:
        execute(plan, pool, done, lambda run: show(run.label, len(done), len(plan.tasks)))
    results = Results(describe_environment(settings.threads), plan.describe(), plan.in_order(done))
    if as_json:
        click.echo(results.to_json(), nl=False)
    else:
        for table in tables_of(results):
            print_table(output_console(), table)
