"""Consoles and progress bars. Importing rich takes time, so `solve` does without this module."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress
from rich.console import Console

from pfmtrlp_cli.base.printable import printable

# Room for the problems and two solvers, and no wider than a log viewer.
_PIPED_WIDTH = 132


def output_console(*, stderr: bool = False) -> Console:
    piped = not (sys.stderr if stderr else sys.stdout).isatty() and "COLUMNS" not in os.environ
    width = _PIPED_WIDTH if piped else None
    return Console(stderr=stderr, width=width, highlight=False, markup=False, emoji=False)


@contextmanager
def progress_bar(*, in_bytes: bool = False) -> Iterator[Callable[[str, int, int | None], None]]:
    """Gives `show(label, done, total)`. The bar appears only on a terminal, and leaves no trace."""
    console = Console(stderr=True)
    columns = (
        progress.BarColumn(bar_width=24),
        progress.DownloadColumn() if in_bytes else progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    bar = progress.Progress(
        *columns, console=console, transient=True, refresh_per_second=4, redirect_stdout=False
    )
    task = bar.add_task("", total=None)

    def show(label: str, done: int, total: int | None) -> None:
        bar.update(task, description=printable(label), completed=done, total=total)
        if console.is_terminal:
            bar.start()

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()
