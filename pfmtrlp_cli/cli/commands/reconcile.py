"""`pfmtrlp reconcile`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO

import click

from pfmtrlp_cli.base.files import (
    back_up,
    write_atomically,
    writing_atomically,
)
from pfmtrlp_cli.cli import options
from pfmtrlp_cli.cli.outputs import check_outputs
from pfmtrlp_cli.cli.streams import tell, warn

# A log gets a line of progress this often, in seconds.
_LOG_INTERVAL = 5.0


@click.command(cls=options.WatchfulCommand)
@options.problem_argument
@click.argument("series", type=options.PATH)
@click.option(
    "--measured",
    type=options.PATH,
    required=True,
    metavar="FILE",
    help="A CSV table with the name and the sigma of each meter.",
)
@click.option(
    "--max-sigmas",
    type=options.NOT_NEGATIVE,
    metavar="K",
    help="How many sigmas a reading may move.  [default: 10]",
)
@click.option(
    "--decimal",
    type=click.Choice([".", ","]),
    help="The decimal mark of SERIES, where its numbers do not show it.",
)
@click.option(
    "--output",
    "outputs",
    type=options.PATH,
    multiple=True,
    metavar="FILE",
    help="Save every stamp as .csv or .json. May repeat.",
)
@click.option(
    "--plot",
    type=options.PATH,
    metavar="FILE",
    help="Draw each meter's residual over time as .png, .svg or .pdf.",
)
@options.json_option
@options.source_options
def reconcile(
    problem: str,
    series: Path,
    measured: Path,
    max_sigmas: float | None,
    decimal: str | None,
    outputs: tuple[Path, ...],
    plot: Path | None,
    as_json: bool,
) -> None:
    """Reconcile readings over time, and name biased or drifting meters.

    SERIES is a CSV file with a time stamp and then a column for each meter, as a historian exports
    it. The exit code is 0 if every stamp is solved, 1 if not, and 2 for bad input.

    \b
    Examples:
      pfmtrlp reconcile plant.lp export.csv --measured sigmas.csv
      pfmtrlp reconcile plant.lp export.csv --measured sigmas.csv --output reconciled.csv
    """
    from pfmtrlp_cli.bench.results import holds_results
    from pfmtrlp_cli.cli.loading import load_one
    from pfmtrlp_cli.formats.readings_table import read_table
    from pfmtrlp_cli.formats.series_csv import open_export
    from pfmtrlp_cli.report.history import CsvWriter, JsonWriter, describe
    from pfmtrlp_cli.series.run import Run, Sigmas

    kinds: dict[str, type[CsvWriter | JsonWriter]] = {".csv": CsvWriter, ".json": JsonWriter}
    inputs = [Path(problem), series, measured]
    check_outputs(outputs, list(kinds), plot, inputs)
    model = load_one(problem).problem
    sigmas = Sigmas(model, read_table(measured))

    with ExitStack() as stack:
        export = stack.enter_context(open_export(series, sigmas.tags, decimal))
        run = Run(sigmas, export, max_sigmas)
        writers: list[CsvWriter | JsonWriter] = []
        for output in outputs:
            if output.suffix.lower() == ".json" and holds_results(output):
                tell(f"{output} holds a benchmark's runs, and is kept as {back_up(output)}")
            file = stack.enter_context(writing_atomically(output))
            writers.append(kinds[output.suffix.lower()](partial(_write, file)))
        if as_json:
            writers.append(JsonWriter(partial(click.echo, nl=False)))
        with _progress(may_draw=not (as_json and sys.stdout.isatty())) as show:
            for stamps in run:
                for writer in writers:
                    writer.add(stamps)
                show(run.count, export.expected_stamps())
        history = run.history()
        for writer in writers:
            writer.finish(history)

    for warning in history.warnings:
        warn(warning)
    if plot is not None:
        from pfmtrlp_cli.report.plots.residuals import draw_residuals

        write_atomically(plot, draw_residuals(model.name, history, plot.suffix.lower()[1:]))
    if not as_json:
        click.echo("\n".join(describe(model.name, history)))
    sys.exit(0 if history.is_solved else 1)


def _write(file: BinaryIO, text: str) -> None:
    file.write(text.encode(errors="backslashreplace"))


@contextmanager
def _progress(may_draw: bool) -> Iterator[Callable[[int, int | None], None]]:
    """Gives `show(done, expected)`: a bar on a terminal, and elsewhere a line now and then."""
    if may_draw and sys.stderr.isatty():
        from pfmtrlp_cli.cli.display import progress_bar

        with progress_bar() as bar:
            bar("stamps", 0, None)
            yield partial(bar, "stamps")
        return
    last = time.monotonic()

    def log(done: int, expected: int | None) -> None:
        nonlocal last
        if time.monotonic() - last >= _LOG_INTERVAL:
            last = time.monotonic()
            tell(f"{done:,} of about {expected:,} stamps" if expected else f"{done:,} stamps")

    yield log
