"""What `bench` and `report` do with results: print, export, plot and check them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import click

from pfmtrlp_cli.base.files import check_suffix, check_writable, write_atomically
from pfmtrlp_cli.bench.journal import ResultsFile
from pfmtrlp_cli.bench.regression import Comparison, check_usable, compare
from pfmtrlp_cli.bench.results import Results, read_results
from pfmtrlp_cli.cli.display import output_console
from pfmtrlp_cli.cli.paper_files import PaperFiles
from pfmtrlp_cli.cli.streams import tell
from pfmtrlp_cli.report.exports import EXPORTS, PLOTS, render
from pfmtrlp_cli.report.junit import to_junit
from pfmtrlp_cli.report.run_tables import tables_of
from pfmtrlp_cli.report.tables import Table
from pfmtrlp_cli.report.terminal import print_table
from pfmtrlp_cli.report.verdicts import incomplete_table, regression_table

REGRESSION = 1
JUNIT = ".xml"


@dataclass
class Presentation:
    outputs: Sequence[Path]
    plots: Sequence[Path]
    check: Path | None
    subset: bool
    max_slowdown: float | None
    max_memory_growth: float | None
    vs_paper: bool
    as_json: bool
    paper: PaperFiles
    baseline: Results | None = field(default=None, init=False)
    results_files: list[ResultsFile] = field(default_factory=list, init=False)

    def prepare(self, inputs: Sequence[Path]) -> None:
        """Find every fault of the paths and of the baseline before any time is spent."""
        wants_junit = any(path.suffix.lower() == JUNIT for path in self.outputs)
        needs = {"--max-slowdown": self.max_slowdown, "--subset": self.subset, JUNIT: wants_junit}
        needs["--max-memory-growth"] = self.max_memory_growth
        for option in (option for option, given in needs.items() if given and not self.check):
            raise click.UsageError(f"{option} needs --check BASELINE")
        for paths, suffixes in ((self.outputs, (*EXPORTS, JUNIT)), (self.plots, PLOTS)):
            for path in paths:
                check_suffix(path, suffixes)
                check_writable(path, [*inputs, *filter(None, [self.check])])
        saved = (path for path in dict.fromkeys(self.outputs) if path.suffix.lower() == ".json")
        self.results_files = [ResultsFile(path, tell) for path in saved]
        if self.check is not None:
            self.baseline = read_results(self.check)
            check_usable(self.baseline, str(self.check), self.max_slowdown, self.max_memory_growth)
        self.paper.prepare()

    def show(
        self, results: Results, tables: list[Table] | None = None, *, checked: bool = True
    ) -> int:
        """The exit code. The files come first, and the tables are printed even if they fail."""
        if tables is None:
            tables = tables_of(results, self.vs_paper, self.paper.layout)
        comparison, verdicts = None, [*incomplete_table(results)]
        try:
            if self.baseline is not None and checked:
                limits = self.max_slowdown, self.max_memory_growth
                comparison = compare(results, self.baseline, *limits, subset=self.subset)
                verdicts.append(regression_table(comparison, str(self.check)))
                results = replace(results, check=comparison.record(str(self.check)))
            self._write(results, verdicts, tables, comparison)
        finally:
            if self.as_json:
                click.echo(results.to_json(), nl=False)
            console = output_console(stderr=self.as_json)
            for table in verdicts if self.as_json else tables + verdicts:
                print_table(console, table)
        return REGRESSION if comparison and comparison.regressions else 0

    def _write(
        self,
        results: Results,
        verdicts: list[Table],
        tables: list[Table],
        comparison: Comparison | None,
    ) -> None:
        for file in self.results_files:
            file.save(results)
        for path in [*self.outputs, *self.plots]:
            if path.suffix.lower() == JUNIT:
                write_atomically(path, to_junit(results, comparison, str(self.check)))
            elif path.suffix.lower() != ".json":
                write_atomically(path, render(path, results, verdicts + tables))
        self.paper.write(results, tables)
