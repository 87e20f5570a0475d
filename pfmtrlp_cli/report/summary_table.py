"""One line for each solver, over all runs at one noise level."""

from collections import Counter
from collections.abc import Callable, Iterator
from statistics import geometric_mean, median
from typing import NamedTuple

from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.bench.summary import Summary, moves_over_noise, seconds, summarise
from pfmtrlp_cli.model.evidence import Evidence
from pfmtrlp_cli.report.layout import USUAL, Layout, file_stem
from pfmtrlp_cli.report.tables import FAR_MARK, NO_VALUE, Cell, Group, Table, decimal
from pfmtrlp_cli.solvers.command import REWORKED

# The least repair is no longer than the noise. This leaves room for one in another norm.
_FAR = 2


class _Part(NamedTuple):
    """Columns that belong together, with the notes to show if any of the named ones is."""

    columns: dict[str, list[str]]
    notes: dict[tuple[str, ...], str]


def summary_table(results: Results, noise: float, layout: Layout = USUAL) -> Table:
    summary = summarise(results, noise, layout.mean_shift, layout.failure_cost)
    by_solver = [each.runs for each in summary.solvers]
    parts = [
        _counts(by_solver, results),
        _times(summary, layout.mean_shift),
        *_ratios(summary, results),
        *(_repairs(by_solver) if noise else ()),
        *_resources(by_solver),
    ]
    shown = layout.shown(name for part in parts for name in part.columns)
    groups, notes = [], []
    for part in parts:
        if names := [name for name in part.columns if name in shown]:
            rows = zip(*(part.columns[name] for name in names), strict=True)
            cells = [[Cell(text, text.endswith(FAR_MARK)) for text in row] for row in rows]
            groups.append(Group("", names, cells))
            notes += [note for about, note in part.notes.items() if set(about) & set(names)]
    if any(cell.mark for group in groups for row in group.rows for cell in row):
        notes.append(
            f"{FAR_MARK} marks a move of b that is over {_FAR} times as long as the noise."
        )
    labels = [results.heading(each.solver) for each in summary.solvers]
    title = f"Summary, {results.noise_kind.words(noise)}" if noise else "Summary"
    return Table(title, "Solver", labels, groups, notes, name=file_stem("summary", noise))


def _counts(by_solver: list[list[Run]], results: Results) -> _Part:
    runs = [run for own in by_solver for run in own]
    meaning = (
        "Solved: within tolerance, or better. Verified: to 1e-13 of each condition's own terms."
    )
    part = _Part(
        {
            "Solved": [f"{sum(run.solved for run in own)}/{len(own)}" for own in by_solver],
            "Verified": list(map(_verified, by_solver)),
        },
        {("Solved", "Verified"): meaning},
    )
    if any(run.verified and not (run.solved or run.wrong) for run in runs):
        part.notes["Solved",] = (
            "A valid proof that the noise made b infeasible does not count here."
        )
    if reworked := Counter(run.solver for run in runs if run.solved and REWORKED in run.message):
        whose = ", ".join(f"{results.heading(name)} ({n})" for name, n in reworked.items())
        part.notes["Verified", "Solved"] = (
            "To make up for digits lost in printing, some runs are graded on numbers that pfmtrlp "
            f"worked out from the answer or its basis: {whose}."
        )
    if any(run.wrong for run in runs):
        part.columns["Wrong"] = [str(sum(run.wrong for run in own)) for own in by_solver]
        part.notes["Wrong",] = (
            "Wrong: contradicts another solver's verified or proven answer; not solved."
        )
    return part


def _times(summary: Summary, shift: float) -> _Part:
    solvers = summary.solvers
    best = min(each.mean_time for each in solvers)
    part = _Part(
        {
            "Mean CPU": [_mean(each.mean_time) for each in solvers],
            "Scaled": [decimal(each.mean_time / best) for each in solvers],
        },
        {
            ("Mean CPU", "Scaled", "By seed"): (
                f"Mean CPU: geometric mean in seconds, shifted by {shift:g} s. A run that is not "
                f"solved counts as {summary.failure_cost:g} s, or as its own time if that is more."
            ),
            ("Scaled",): "Scaled: Mean CPU over the best solver's.",
        },
    )
    if any(len(each.seed_means) > 1 for each in solvers):
        part.columns["By seed"] = [
            f"{_mean(min(each.seed_means))}..{_mean(max(each.seed_means))}" for each in solvers
        ]
        part.notes["By seed",] = "By seed: the least and the greatest Mean CPU of a single seed."
    part.columns["Total CPU"] = [decimal(each.total_time) for each in solvers]
    return part


def _ratios(summary: Summary, results: Results) -> Iterator[_Part]:
    solvers, reference = summary.solvers, summary.reference
    has_pairs = any(each.ratios for each in solvers if each.solver != reference)
    if reference and (has_pairs or results.reference):
        ratios = [each.ratios for each in solvers]
        columns = {
            "Ratio": _column(ratios, geometric_mean, decimal),
            "Worst": _column(ratios, max, decimal),
            "Pairs": [str(len(own)) for own in ratios],
        }
        meaning = (
            f"Ratio, Worst: geometric mean and maximum of CPU over {results.heading(reference)}'s. "
            "Pairs: the runs that they rest on, which both solvers have solved."
        )
        yield _Part(columns, {tuple(columns): meaning})


def _repairs(by_solver: list[list[Run]]) -> Iterator[_Part]:
    moves = list(map(moves_over_noise, by_solver))
    if any(moves):
        columns = {"Moved": _column(moves, median, _move), "Most moved": _column(moves, max, _move)}
        meaning = (
            "Moved, Most moved: median and maximum, over the solved runs, of how far the solver "
            "moved b over how far the noise did, in the 2-norm."
        )
        yield _Part(columns, {tuple(columns): meaning})
    errors = [
        [abs(run.objective_error) for run in own if run.solved and run.objective_error is not None]
        for own in by_solver
    ]
    if any(errors):
        style = "{:.1E}".format
        columns = {"Error": _column(errors, median, style)}
        columns["Worst error"] = _column(errors, max, style)
        meaning = (
            "Error, Worst error: median and maximum, over the solved runs, of the objective's "
            "relative distance from the optimum without noise."
        )
        yield _Part(columns, {tuple(columns): meaning})


def _resources(by_solver: list[list[Run]]) -> Iterator[_Part]:
    runs, part = [run for own in by_solver for run in own], _Part({}, {})
    if any(run.cpu_time_max for run in runs):
        part.columns["Spread"] = list(map(_spread, by_solver))
        part.notes["Spread",] = (
            "Spread: slowest less fastest repeat, over the median, for the median run."
        )
    if any(run.peak_memory for run in runs):
        part.columns["Peak MB"] = list(map(_peak, by_solver))
    yield part


def _column(
    values: list[list[float]], pick: Callable[[list[float]], float], style: Callable[[float], str]
) -> list[str]:
    return [style(pick(own)) if own else NO_VALUE for own in values]


def _mean(time: float) -> str:
    return f"{time:.3f}" if time >= 1e-3 else decimal(time)


def _move(ratio: float) -> str:
    return f"{ratio:.2f}" + FAR_MARK * (ratio > _FAR)


def _verified(runs: list[Run]) -> str:
    """Unknown for runs that were stored without their grade."""
    grades = [run.evidence for run in runs if run.solved]
    if None in grades:
        return NO_VALUE
    return f"{sum(grade is not Evidence.TOLERANCE for grade in grades)}/{len(runs)}"


def _spread(runs: list[Run]) -> str:
    shares = [
        (run.cpu_time_max - (run.cpu_time_min or 0)) / seconds(run)
        for run in runs
        if run.cpu_time_max
    ]
    return f"{median(shares):.0%}" if shares else NO_VALUE


def _peak(runs: list[Run]) -> str:
    peak = max(run.peak_memory or 0 for run in runs)
    return f"{peak / 1e6:.0f}" if peak else NO_VALUE
