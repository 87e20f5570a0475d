"""`pfmtrlp solve`."""

import sys
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pfmtrlp_cli.base.files import back_up, write_atomically
from pfmtrlp_cli.cli import options
from pfmtrlp_cli.cli.outputs import check_outputs
from pfmtrlp_cli.cli.streams import showing_causes, tell, warn
from pfmtrlp_cli.solvers.registry import DEFAULT_SOLVER, find_solver

if TYPE_CHECKING:
    from pfmtrlp_cli.model.diagnosis import Diagnosis
    from pfmtrlp_cli.solvers.attempt import Attempt, Task

# The rank is a by-product here, so it may take a block of about 1,400 × 1,400: a tenth of a second.
_RANK_BYTES = 2**24


@click.command(cls=options.WatchfulCommand)
@options.problem_argument
@click.option(
    "--solver",
    default=DEFAULT_SOLVER,
    show_default=True,
    metavar="NAME",
    shell_complete=options.complete_solver,
    help="A name from 'pfmtrlp list', or module:function.",
)
@click.option(
    "--measured",
    type=options.PATH,
    metavar="FILE",
    help="A CSV table of readings with their sigmas. Only these may move.",
)
@click.option(
    "--max-sigmas",
    type=options.NOT_NEGATIVE,
    metavar="K",
    help="With --measured, how many sigmas a reading may move.  [default: 10]",
)
@options.noise_options
@options.solver_options
@click.option(
    "--crossover/--no-crossover",
    default=True,
    help="Finish PFMTRLP+ at a vertex.  [default: on]",
)
@click.option(
    "--simplex-first/--no-simplex-first",
    default=True,
    help="Where interior iterations are very slow, let HiGHS try briefly.  [default: on]",
)
@click.option(
    "--exact", is_flag=True, help="Prove the answer in fractions, within --time-limit or 60 s."
)
@click.option(
    "--norm",
    type=click.IntRange(1, 2),
    default=2,
    metavar="1|2",
    help="Repair b by least squares (2), or by the least sum, which moves few rows.  [default: 2]",
)
@click.option(
    "--ranging", is_flag=True, help="Show how far each cost and right-hand side can move."
)
@options.maximize_option
@click.option(
    "--output",
    "outputs",
    type=options.PATH,
    multiple=True,
    metavar="FILE",
    help="Save the whole answer as .json or .csv. May repeat.",
)
@click.option(
    "--plot",
    type=options.PATH,
    metavar="FILE",
    help="With --measured, draw the shifts as .png, .svg or .pdf.",
)
@options.json_option
@click.option(
    "-v", "--verbose", is_flag=True, help="Log every iteration, and a solver's traceback."
)
@options.source_options
def solve(
    problem: str,
    solver: str,
    measured: Path | None,
    max_sigmas: float | None,
    noise: float,
    noise_model: str,
    noise_on: tuple[str, ...],
    seed: int,
    max_shift: float | None,
    exact: bool,
    ranging: bool,
    maximize: bool,
    outputs: tuple[Path, ...],
    plot: Path | None,
    as_json: bool,
    verbose: bool,
    **limits: Any,
) -> None:
    """Solve one linear program, and verify the answer.

    PROBLEM is a file, - for standard input, or a name from 'pfmtrlp list'. The exit code is 0 for
    an optimal or repaired point that passes, 1 for any other outcome, and 2 for bad input.

    \b
    Examples:
      pfmtrlp solve model.mps --output solution.csv
      pfmtrlp solve model.mps --measured readings.csv --plot shifts.png
      pfmtrlp solve brandy --noise 1e-5 -v
    """
    from pfmtrlp_cli.bench.isolated import attempt_here, attempt_in
    from pfmtrlp_cli.bench.results import holds_results
    from pfmtrlp_cli.bench.run import Run
    from pfmtrlp_cli.bench.worker import Worker
    from pfmtrlp_cli.cli.loading import load_one
    from pfmtrlp_cli.formats.readings_table import read_table
    from pfmtrlp_cli.linalg.rank import matrix_rank
    from pfmtrlp_cli.model.noise import noise_scale
    from pfmtrlp_cli.model.readings import Readings
    from pfmtrlp_cli.model.settings import Settings
    from pfmtrlp_cli.model.slack_form import SlackForm
    from pfmtrlp_cli.report import solution as report
    from pfmtrlp_cli.report.solution_files import solution_csv, solution_json
    from pfmtrlp_cli.solvers.attempt import Task

    writers = {".json": solution_json, ".csv": solution_csv}
    _check_usage(measured, max_sigmas, plot, max_shift, noise)
    if measured and exact:
        raise click.UsageError("--exact cannot prove an answer for --measured readings.")
    inputs = [Path(problem), measured] if measured else [Path(problem)]
    check_outputs(outputs, list(writers), plot, inputs)
    chosen = find_solver(solver)
    with showing_causes(verbose):
        chosen.check_available()
    kind = options.noise_kind(noise_model, noise_on, [noise])
    instance = load_one(problem, maximize=maximize)
    settings = Settings(
        log=(lambda trial: tell(report.log_line(trial))) if verbose else None,
        **limits,
    ).with_max_shift(max_shift, noise_scale(instance.problem, noise, kind))

    readings = Readings.of(instance.problem, read_table(measured), max_sigmas) if measured else None
    task = Task(
        instance,
        chosen.name,
        settings,
        noise,
        seed,
        name_conflict=True,
        readings=readings,
        exact=exact,
        ranging=ranging,
        noise_kind=kind,
    )
    if verbose:
        tell(report.LOG_HEADER)
    settings = chosen.configured(settings)
    if settings.time_limit is None and settings.threads == 1 and not chosen.is_plugin:
        outcome = attempt_here(task)
    else:
        with closing(Worker(settings.threads)) as worker:
            outcome = attempt_in(worker, task)

    if outcome.traceback:
        tell(
            outcome.traceback.rstrip() if verbose else "The solver raised an error; -v shows where."
        )
    for warning in outcome.verdict.warnings:
        warn(warning)
    model = instance.problem
    rank = matrix_rank(SlackForm.of(model).A, _RANK_BYTES) if as_json or outputs else None
    optimum = _optimum(task, outcome) if as_json or outputs else None
    run = Run.of(task, outcome, rank, optimum=optimum)
    try:  # the files come first, so that a closed pipe cannot cost them
        for output in outputs:
            if holds_results(output):
                tell(f"{output} holds a benchmark's runs, and is kept as {back_up(output)}")
            write_atomically(output, writers[output.suffix.lower()](model, outcome, run))
        if plot is not None:
            _draw(plot, model.name, outcome.solution.diagnosis)
    finally:
        if as_json:
            click.echo(solution_json(model, outcome, run), nl=False)
        else:
            click.echo("\n".join(report.describe(model, outcome, run, settings)))
    sys.exit(0 if run.verified and run.status.is_solved else 1)


def _check_usage(
    measured: Path | None,
    max_sigmas: float | None,
    plot: Path | None,
    max_shift: float | None,
    noise: float,
) -> None:
    if measured is None and (plot or max_sigmas is not None):
        raise click.UsageError(f"{'--plot' if plot else '--max-sigmas'} needs --measured.")
    if measured and max_shift is not None:
        raise click.UsageError("With --measured, --max-sigmas takes the place of --max-shift.")
    if measured and noise:
        raise click.UsageError("--noise would disturb the rows that --measured holds exact.")


def _optimum(task: "Task", outcome: "Attempt") -> float | None:
    """Without noise. Only a problem that was given noise is worth a second solve."""
    from pfmtrlp_cli.bench.optimum import optimum_in, verified_optimum
    from pfmtrlp_cli.bench.worker import Worker

    if task.readings is not None or outcome.verdict.objective is None:
        return None
    if not task.noise and task.instance.optimum is None:
        return verified_optimum(outcome)
    with closing(Worker()) as worker:
        return optimum_in(worker, task.instance, task.settings.time_limit)


def _draw(path: Path, title: str, diagnosis: "Diagnosis | None") -> None:
    from pfmtrlp_cli.report.plots.shifts import draw_shifts

    if diagnosis is None:
        warn(f"{path} is not written, since there is no repair to draw")
    else:
        write_atomically(path, draw_shifts(title, diagnosis, path.suffix.lower()[1:]))
