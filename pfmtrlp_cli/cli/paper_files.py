"""Each table and each plot as a file of its own, for a paper."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.files import check_writable, write_atomically
from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.cli.streams import tell
from pfmtrlp_cli.report.latex_floats import to_floats
from pfmtrlp_cli.report.layout import USUAL, Layout
from pfmtrlp_cli.report.tables import Table


@dataclass(frozen=True)
class PaperFiles:
    layout: Layout = USUAL
    table_folder: Path | None = None
    figure_folder: Path | None = None
    figure_format: str = "pdf"

    @classmethod
    def taken_from(cls, given: dict[str, Any]) -> "PaperFiles":
        """Removes the values of `paper_options` from a command's arguments."""
        names = "columns", "mean_shift", "failure_cost", "caption", "label"
        layout = Layout(**{name: given.pop(name) for name in names})
        tables, figures, kind = map(given.pop, ("tables", "figures", "figure_format"))
        if tables is None and (layout.caption or layout.label != USUAL.label):
            raise click.UsageError("--caption and --label need --tables FOLDER")
        if kind and figures is None:
            raise click.UsageError("--figure-format needs --figures FOLDER")
        return cls(layout, tables, figures, kind or cls.figure_format)

    def prepare(self) -> None:
        for folder in filter(None, (self.table_folder, self.figure_folder)):
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(f"cannot make the folder {folder}: {error.strerror}") from error
        if self.table_folder:
            check_writable(self.table_folder / "summary.tex")
        if self.figure_folder:
            check_writable(self.figure_folder / f"time.{self.figure_format}")

    def write(self, results: Results, tables: list[Table]) -> None:
        if self.table_folder:
            floats = (
                (f"{table.name}.tex", to_floats(table, self.layout, bool(results.missing)))
                for table in tables
                if table.name
            )
            _save(self.table_folder, floats)
        if self.figure_folder:
            from pfmtrlp_cli.report.plots.alone import draw_each  # matplotlib is slow to import

            _save(self.figure_folder, draw_each(results, self.figure_format))


def _save(folder: Path, files: Iterable[tuple[str, str | bytes]]) -> None:
    names = []
    for name, content in files:
        write_atomically(folder / name, content)
        names.append(name)
    tell(f"Saved in {folder}: {', '.join(names) or 'nothing'}")
