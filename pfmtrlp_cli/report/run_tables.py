"""Runs as tables in the paper's layout."""

from collections.abc import Callable, Iterator
from statistics import median

from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.published import Published, published
from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.model.evidence import Evidence
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.problems.catalogue import paper_spelling
from pfmtrlp_cli.report.failures import failure_notes
from pfmtrlp_cli.report.layout import RUN_COLUMNS, USUAL, Layout, file_stem
from pfmtrlp_cli.report.summary_table import summary_table
from pfmtrlp_cli.report.tables import (
    MARK,
    NO_VALUE,
    TOLERANCE_MARK,
    Cell,
    Group,
    Table,
    decimal,
    scientific,
)

PROBLEM_HEADING = "Problem (m × n, r)"
_CERTIFIED = {Status.INFEASIBLE: "Infeas.", Status.UNBOUNDED: "Unbdd."}
_WRONG = "Wrong"
_SEED_COLUMNS = "KKTError", "Shift", "Iter", "CPU"
_RANGE, _WITH_RANGE = "range", ("KKTError", "Iter", "CPU")


def tables_of(results: Results, vs_paper: bool = False, layout: Layout = USUAL) -> list[Table]:
    """A table and a summary for each noise level."""
    tables = []
    for noise in results.noise_levels:
        runs = [run for run in results.runs if run.noise == noise]
        tables += [
            _runs_table(results, runs, vs_paper, layout),
            summary_table(results, noise, layout),
        ]
    return tables


def problem_label(run: Run) -> str:
    rank = "" if run.rank is None else f", {run.rank}"
    name = run.problem if run.is_namesake else paper_spelling(run.problem)
    return f"{printable(name)} ({run.rows} × {run.columns}{rank})"


def run_cells(run: Run, columns: list[str]) -> list[Cell]:
    """Whichever columns are chosen, the grade shows: without KKTError, in the first."""
    if run.verified and run.status in _CERTIFIED:
        errors = [Cell(_CERTIFIED[run.status])] * 2
    else:
        errors = [_error_cell(value, run.verified) for value in (run.kkt_error, run.gap)]
    if run.evidence is Evidence.TOLERANCE:
        errors[0] = Cell(errors[0].text + TOLERANCE_MARK)
    figures = [*errors, Cell(scientific(run.shift)), *_effort_cells(run)]
    by_name, grade = dict(zip(RUN_COLUMNS, figures, strict=True)), errors[0]
    if run.kkt_error is None or run.status in _CERTIFIED:
        by_name[columns[0]] = grade
    elif not (first := by_name[columns[0]]).mark:
        by_name[columns[0]] = Cell(first.text + grade.mark, grade.failed)
    if run.wrong:
        by_name["Gap" if "Gap" in columns else columns[0]] = Cell(_WRONG, failed=True)
    return [by_name[name] for name in columns]


def _runs_table(results: Results, runs: list[Run], vs_paper: bool, layout: Layout) -> Table:
    problems, noise = {run.problem: run for run in runs}, runs[0].noise
    draws: dict[tuple[str, str], list[Run]] = {}
    for run in runs:
        draws.setdefault((run.problem, run.solver), []).append(run)
    has_seeds = any(len(each) > 1 for each in draws.values())
    with_shift = bool(noise) or any(run.shift for run in runs)
    offered = [name for name in RUN_COLUMNS if with_shift or name != "Shift"]
    columns = chosen = layout.shown(_SEED_COLUMNS if has_seeds else offered)
    if has_seeds:
        columns = ["Solved"]
        for name in chosen:
            columns += [name, _RANGE] if name in _WITH_RANGE else [name]

    def cells(own: list[Run] | None) -> list[Cell]:
        if not own:
            return [Cell("")] * len(columns)
        return _seed_cells(own, chosen) if has_seeds else run_cells(own[0], columns)

    groups = []
    for solver in dict.fromkeys(run.solver for run in runs):
        heading = results.heading(solver)
        groups.append(Group(heading, columns, [cells(draws.get((p, solver))) for p in problems]))
        figures = [
            None if run.is_namesake else published(problem, solver, noise)
            for problem, run in problems.items()
        ]
        if vs_paper and any(figures):
            groups.append(_published_group(f"{heading} (paper)", figures, layout))
    notes = [*_legend(groups, has_seeds, vs_paper), *failure_notes(results, runs)]
    labels = [problem_label(run) for run in problems.values()]
    title, name = _title(results, runs), file_stem("runs", noise)
    return Table(title, PROBLEM_HEADING, labels, groups, notes, is_detail=True, name=name)


def _title(results: Results, runs: list[Run]) -> str:
    seeds, noise = {run.seed for run in runs}, runs[0].noise
    drawn = f"seed {runs[0].seed}" if len(seeds) == 1 else f"{len(seeds)} seeds"
    return printable(results.title) + (
        f", {results.noise_kind.words(noise)}, {drawn}" if noise else ""
    )


def _legend(groups: list[Group], has_seeds: bool, vs_paper: bool) -> Iterator[str]:
    yield "m × n, r: the rows, the columns with slacks, and the rank."
    if has_seeds:
        yield "Each figure is the median over the seeds, solved or not, beside its range."
    if vs_paper and any(group.heading.endswith("(paper)") for group in groups):
        yield "The paper's figures are from MATLAB, with its authors' machine and random draws."
    elif vs_paper:
        yield "The paper has no figures for these runs."
    marks = {cell.mark for group in groups for row in group.rows for cell in row}
    if TOLERANCE_MARK in marks and has_seeds:
        yield f"{TOLERANCE_MARK} marks a count with answers that are only within tolerance."
    elif TOLERANCE_MARK in marks:
        yield f"{TOLERANCE_MARK} marks an answer that is only within tolerance, not verified."
    if MARK in marks:
        yield f"{MARK} marks a point that fails verification."


def _seed_cells(runs: list[Run], columns: list[str]) -> list[Cell]:
    def spread(
        name: str, style: Callable[[float], str], ends: Callable[[float], str]
    ) -> list[Cell]:
        values = [value for run in runs if (value := getattr(run, name)) is not None]
        if not values:
            return [Cell(NO_VALUE)] * 2
        return [Cell(style(median(values))), Cell(f"{ends(min(values))}..{ends(max(values))}")]

    by_name = {
        "KKTError": spread("kkt_error", scientific, "{:.0E}".format),
        "Shift": spread("shift", scientific, scientific)[:1],
        "Iter": spread("iterations", "{:g}".format, "{:g}".format),
        "CPU": spread("cpu_time", decimal, decimal),
    }
    solved = sum(run.solved for run in runs)
    is_loose = any(run.solved and run.evidence is Evidence.TOLERANCE for run in runs)
    count = Cell(f"{solved}/{len(runs)}" + TOLERANCE_MARK * is_loose, failed=solved < len(runs))
    return [count, *(cell for name in columns for cell in by_name[name])]


def _published_group(heading: str, figures: list[Published | None], layout: Layout) -> Group:
    columns = ["KKTError", "Gap", "Iter", "CPU"]
    if all(figure is None or figure.iterations is None for figure in figures):
        columns = columns[:2]
    rows = [
        [_error_cell(figure.kkt_error), _error_cell(figure.gap), *_effort_cells(figure)]
        if figure
        else [Cell("")] * 4
        for figure in figures
    ]
    shown = layout.shown(columns)
    return Group(heading, shown, [[row[columns.index(name)] for name in shown] for row in rows])


def _error_cell(value: float | None, verified: bool = True) -> Cell:
    if value is None:
        return Cell("Failed", failed=True)
    return Cell(scientific(value) + ("" if verified else MARK), failed=not verified)


def _effort_cells(run: Run | Published) -> list[Cell]:
    iterations = NO_VALUE if run.iterations is None else str(run.iterations)
    return [Cell(iterations), Cell(decimal(run.cpu_time))]
