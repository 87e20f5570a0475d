"""What a reader must not miss: runs that are missing, and the outcome of a check."""

from collections.abc import Iterator

from pfmtrlp_cli.base.phrases import counted, listed
from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.regression import Comparison, Findings
from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.report.tables import Cell, Group, Table

_NAMES_SHOWN = 20


def incompleteness(results: Results) -> str:
    """Empty if nothing is missing."""
    planned = len(results.runs) + len(results.missing)
    return f"Incomplete: {len(results.missing)} of {planned} runs are missing" * bool(
        results.missing
    )


def incomplete_table(results: Results, source: str = "") -> Iterator[Table]:
    """One table, or none."""
    problems: dict[str, dict[str, None]] = {}
    for problem, solver, noise, seed in results.missing:
        label = f"{solver}, noise {noise:g}, seed {seed}" if noise else solver
        problems.setdefault(label, {})[problem] = None
    if problems:
        found = [(label, listed(list(names), _NAMES_SHOWN)) for label, names in problems.items()]
        title = incompleteness(results) + (f" from {source}" if source else "")
        notes = ["The bench command with --resume runs them."]
        yield findings_table(title, found, notes, columns=("Solver", "Problems"))


def regression_table(comparison: Comparison, source: str) -> Table:
    found, notes = comparison.regressions, comparison.notes
    outcome = f"FAILED, changes: {len(found)}" if found else "passed"
    notes = notes + [f"Gain: {label}: {gain}." for label, gain in comparison.gains]
    title = f"Check against {source} ({counted(len(comparison.compared), 'run')}): {outcome}"
    return findings_table(title, found, notes)


def findings_table(
    title: str,
    found: Findings,
    notes: list[str],
    *,
    columns: tuple[str, str] = ("Run", "Change"),
    is_bad: bool = True,
) -> Table:
    group = Group("", [columns[1]], [[Cell(printable(text), is_bad)] for _, text in found], True)
    labels = [printable(label) for label, _ in found]
    return Table(printable(title), columns[0], labels, [group], list(map(printable, notes)))
