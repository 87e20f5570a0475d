"""What `bench` and `report` do with results: print, export, plot and check them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import click

from pfmtrlp_cli.base.files import check_suffix, check_writable, write_atomically
from pfmtrlp_cli.bench.regression import check_usable, compare
from pfmtrlp_cli.bench.results import Results, read_results
from pfmtrlp_cli.cli.display import output_console
from pfmtrlp_cli.report.exports import EXPORTS, PLOTS, render
from pfmtrlp_cli.report.tables import regression_table, tables_of
from pfmtrlp_cli.report.terminal import print_table

REGRESSION = 1


@dataclass
class Presentation:
    outputs: Sequence[Path]
    plots: Sequence[Path]
    check: Path | None
    max_slowdown: float | None
    vs_paper: bool
    as_json: bool
    _baseline: Results | None = field(default=None, init=False)

    def prepare(self, inputs: Sequence[Path]) -> None:
        """Find every fault of the paths and of the baseline before any time is spent."""
        if self.max_slowdown is not None and self.check is None:
            raise click.UsageError("--max-slowdown needs --check BASELINE")
        for paths, suffixes in ((self.outputs, EXPORTS), (self.plots, PLOTS)):
            for path in paths:
                check_suffix(path, suffixes)
                check_writable(path, [*inputs, *filter(None, [self.check])])
        if self.check is not None:
            self._baseline = read_results(self.check)
            check_usable(self._baseline, str(self.check), self.max_slowdown)

    def show(self, results: Results, *, complete: bool = True) -> int:
        """The exit code. Results that are not complete are not checked."""
        tables, verdicts, code = tables_of(results, self.vs_paper), [], 0
        if self._baseline is not None and complete:
            comparison = compare(results, self._baseline, self.max_slowdown)
            verdicts = [regression_table(comparison, str(self.check))]
            code = REGRESSION if comparison.regressions else 0
        if self.as_json:
            click.echo(results.to_json(), nl=False)
        console = output_console(stderr=self.as_json)
        for table in verdicts if self.as_json else tables + verdicts:
            print_table(console, table)
        for path in [*self.outputs, *self.plots]:
            write_atomically(path, render(path, results, verdicts + tables))
        return code
