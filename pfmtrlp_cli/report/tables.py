"""Results as tables of plain text in the paper's layout. Every renderer starts from these."""

from dataclasses import dataclass, field
from statistics import geometric_mean

from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.published import Published, published
from pfmtrlp_cli.bench.regression import Comparison
from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.bench.summary import MEAN_SHIFT, SolverSummary, summarise
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.problems.catalogue import paper_spelling

MARK = "*"
PROBLEM_HEADING = "Problem (m × n, r)"
_CERTIFIED = {Status.INFEASIBLE: "Infeas.", Status.UNBOUNDED: "Unbdd."}
_NO_VALUE = "-"


@dataclass(frozen=True)
class Cell:
    text: str
    failed: bool = False


@dataclass(frozen=True)
class Group:
    """Columns under one heading that spans them. They are never split between tables."""

    heading: str
    columns: list[str]
    rows: list[list[Cell]]
    is_prose: bool = False
    """Sentences, which may wrap, and not figures."""


@dataclass(frozen=True)
class Table:
    title: str
    corner: str
    labels: list[str]
    groups: list[Group]
    notes: list[str] = field(default_factory=list)

    @property
    def continued_title(self) -> str:
        return self.title.removesuffix(" (continued)") + " (continued)"

    def row(self, index: int) -> list[Cell]:
        return [cell for group in self.groups for cell in group.rows[index]]


def tables_of(results: Results, vs_paper: bool = False) -> list[Table]:
    """One table for each noise level and seed, and a summary after each level."""
    tables = []
    for noise in results.noise_levels:
        runs = [run for run in results.runs if run.noise == noise]
        for seed in dict.fromkeys(run.seed for run in runs):
            title = printable(results.title) + (f", noise {noise:g}, seed {seed}" if noise else "")
            drawn = [run for run in runs if run.seed == seed]
            tables.append(_runs_table(results, title, drawn, vs_paper))
        tables.append(summary_table(results, noise))
    return tables


def summary_table(results: Results, noise: float) -> Table:
    summary = summarise(results, noise)
    columns = ["Verified", "Mean CPU", "Total CPU"]
    notes = [
        f"Mean CPU: geometric mean in seconds, shifted by {MEAN_SHIFT:g} s; "
        f"a run that is not verified is charged {summary.failure_charge:.3g} s."
    ]
    if any(solver.ratios for solver in summary.solvers if solver.solver != summary.reference):
        columns += ["Ratio", "Worst"]
        notes.append(
            f"Ratio, Worst: geometric mean and maximum of CPU over {summary.reference}'s, "
            "where both are verified."
        )
    if any(run.noise == noise and run.verified and not run.solved for run in results.runs):
        notes.append("A valid proof that the noise made b infeasible does not count here.")
    rows = [_summary_cells(solver)[: len(columns)] for solver in summary.solvers]
    labels = [results.heading(solver.solver) for solver in summary.solvers]
    title = f"Summary, noise {noise:g}" if noise else "Summary"
    return Table(title, "Solver", labels, [Group("", columns, rows)], notes)


def regression_table(comparison: Comparison, source: str) -> Table:
    found, notes = comparison.regressions, comparison.notes
    outcome = f"FAILED, changes: {len(found)}" if found else "passed"
    title = f"Check against {source} ({comparison.compared} runs): {outcome}"
    if found:
        notes = [*notes, "If these changes are intended, save a new baseline with --output."]
    changes = Group("", ["Change"], [[Cell(printable(text), True)] for _, text in found], True)
    labels = [printable(label) for label, _ in found]
    return Table(printable(title), "Run", labels, [changes], [printable(note) for note in notes])


def _summary_cells(solver: SolverSummary) -> list[Cell]:
    ratios = solver.ratios
    texts = [f"{solver.verified}/{solver.runs}", f"{solver.mean_time:.3f}"]
    texts.append(f"{solver.total_time:.2f}")
    texts += [f"{geometric_mean(ratios):.2f}", f"{max(ratios):.2f}"] if ratios else [_NO_VALUE] * 2
    return [Cell(text) for text in texts]


def _runs_table(results: Results, title: str, runs: list[Run], vs_paper: bool) -> Table:
    problems = {run.problem: run for run in runs}
    by_key = {(run.problem, run.solver): run for run in runs}
    noise = runs[0].noise
    with_shift = bool(noise) or any(run.shift for run in runs)
    columns = ["KKTError", "Gap", *["Shift"] * with_shift, "Iter", "CPU"]
    groups = []
    for solver in dict.fromkeys(run.solver for run in runs):
        heading = results.heading(solver)
        own = [by_key.get((problem, solver)) for problem in problems]
        rows = [_cells(run, with_shift) if run else [Cell("")] * len(columns) for run in own]
        groups.append(Group(heading, columns, rows))
        figures = [
            None if run.is_namesake else published(problem, solver, noise)
            for problem, run in problems.items()
        ]
        if vs_paper and any(figures):
            groups.append(_published_group(f"{heading} (paper)", figures))

    notes = []
    if any(cell.text.endswith(MARK) for group in groups for row in group.rows for cell in row):
        notes.append(f"{MARK} marks a point that fails verification.")
    if vs_paper:
        compared = any(group.heading.endswith("(paper)") for group in groups)
        notes.append(
            "The paper's figures are from MATLAB on its authors' machine, with their random draws."
            if compared
            else "The paper has no figures for these runs."
        )
    troubled = (run for run in runs if run.status in (Status.ERROR, Status.TIME_LIMIT))
    notes += [printable(f"{run.label}: {run.status}: {run.message}") for run in troubled]
    return Table(title, PROBLEM_HEADING, [_label(run) for run in problems.values()], groups, notes)


def _label(run: Run) -> str:
    rank = "" if run.rank is None else f", {run.rank}"
    name = run.problem if run.is_namesake else paper_spelling(run.problem)
    return f"{printable(name)} ({run.rows} × {run.columns}{rank})"


def _cells(run: Run, with_shift: bool) -> list[Cell]:
    if run.verified and run.status in _CERTIFIED:
        errors = [Cell(_CERTIFIED[run.status])] * 2
    else:
        errors = [_error_cell(value, run.verified) for value in (run.kkt_error, run.gap)]
    shift = [Cell(_scientific(run.shift))] * with_shift
    return [*errors, *shift, *_effort_cells(run)]


def _published_group(heading: str, figures: list[Published | None]) -> Group:
    columns = ["KKTError", "Gap", "Iter", "CPU"]
    if all(figure is None or figure.iterations is None for figure in figures):
        columns = columns[:2]
    rows = [
        [_error_cell(figure.kkt_error), _error_cell(figure.gap), *_effort_cells(figure)]
        if figure
        else [Cell("")] * 4
        for figure in figures
    ]
    return Group(heading, columns, [row[: len(columns)] for row in rows])


def _error_cell(value: float | None, verified: bool = True) -> Cell:
    if value is None:
        return Cell("Failed", failed=True)
    return Cell(_scientific(value) + ("" if verified else MARK), failed=not verified)


def _effort_cells(run: Run | Published) -> list[Cell]:
    iterations = _NO_VALUE if run.iterations is None else str(run.iterations)
    return [Cell(iterations), Cell(_NO_VALUE if run.cpu_time is None else f"{run.cpu_time:.2f}")]


def _scientific(value: float | None) -> str:
    return _NO_VALUE if value is None else f"{value:.2E}"
