"""Two results files beside each other, with what got worse and what got better."""

from statistics import geometric_mean

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.regression import changes, gains
from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.bench.summary import seconds
from pfmtrlp_cli.report.run_tables import run_cells
from pfmtrlp_cli.report.tables import Cell, Group, Table, decimal
from pfmtrlp_cli.report.verdicts import findings_table, incomplete_table

_Pairs = list[tuple[Run, Run]]


def side_by_side(old: Results, new: Results, old_name: str, new_name: str) -> list[Table]:
    current = {run.key: run for run in new.runs}
    pairs = [(run, current[run.key]) for run in old.runs if run.key in current]
    if not pairs:
        raise InputError(f"{old_name} and {new_name} have no problem, solver and noise in common")
    names = printable(old_name), printable(new_name)
    worse = [(a.label, change) for a, b in pairs if a.solved for change in changes(a, b)]
    better = [(a.label, gain) for a, b in pairs for gain in gains(a, b)]
    unpaired = [
        f"Runs that only {name} has: {len(results.runs) - len(pairs)}."
        for name, results in zip(names, (old, new), strict=True)
        if len(results.runs) > len(pairs)
    ]
    return [
        _runs(pairs, names),
        _summary(pairs, names, unpaired),
        findings_table(f"Regressions: {len(worse)}", worse, []),
        findings_table(f"Gains: {len(better)}", better, [], is_bad=False),
        *incomplete_table(old, old_name),
    ]


def _runs(pairs: _Pairs, names: tuple[str, str]) -> Table:
    def cells(run: Run) -> list[Cell]:
        return [Cell(run.status, not run.solved), *run_cells(run, ["KKTError", "Iter", "CPU"])]

    groups = [
        Group(name, ["Status", "KKTError", "Iter", "CPU"], list(map(cells, runs)))
        for name, runs in zip(names, zip(*pairs, strict=True), strict=True)
    ]
    labels = [printable(run.label) for run, _ in pairs]
    return Table(
        f"{names[0]} and {names[1]}", "Run", labels, groups, is_detail=True, name="compared-runs"
    )


def _summary(pairs: _Pairs, names: tuple[str, str], notes: list[str]) -> Table:
    solvers, rows = list(dict.fromkeys(run.solver for run, _ in pairs)), []
    for solver in solvers:
        own = [pair for pair in pairs if pair[0].solver == solver]
        ratios = [seconds(b) / seconds(a) for a, b in own if a.solved and b.solved]
        counts = [f"{sum(pair[side].solved for pair in own)}/{len(own)}" for side in (0, 1)]
        texts = *counts, decimal(geometric_mean(ratios) if ratios else None), str(len(ratios))
        rows.append(list(map(Cell, texts)))
    columns = ["Solved before", "Solved now", "CPU ratio", "Pairs"]
    meaning = (
        f"CPU ratio: geometric mean of {names[1]} over {names[0]}, on the pairs where both are "
        "solved. Times from two runs also differ with the machine and its load."
    )
    labels = list(map(printable, solvers))
    return Table(
        "Summary",
        "Solver",
        labels,
        [Group("", columns, rows)],
        [meaning, *notes],
        name="compared-summary",
    )
