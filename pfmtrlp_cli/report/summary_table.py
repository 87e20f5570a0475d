"""One line for each solver, over all runs at one noise level."""

from statistics import geometric_mean, median

from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.bench.summary import MEAN_SHIFT, seconds, summarise
from pfmtrlp_cli.model.evidence import Evidence
from pfmtrlp_cli.report.tables import NO_VALUE, Cell, Group, Table, decimal


def summary_table(results: Results, noise: float) -> Table:
    summary, runs = summarise(results, noise), [run for run in results.runs if run.noise == noise]
    solvers = summary.solvers
    by_solver = [[run for run in runs if run.solver == each.solver] for each in solvers]
    columns = {
        "Solved": [f"{each.verified}/{each.runs}" for each in solvers],
        "Verified": list(map(_verified, by_solver)),
        "Mean CPU": [f"{max(each.mean_time, 1e-3):.3f}" for each in solvers],
        "Total CPU": [decimal(each.total_time) for each in solvers],
    }
    notes = [
        "Solved: within tolerance, or better. Verified: to 1e-13 of each condition's own terms.",
        f"Mean CPU: geometric mean in seconds, shifted by {MEAN_SHIFT:g} s; "
        f"a run that is not solved is charged {summary.failure_charge:.3g} s.",
    ]
    if any(run.wrong for run in runs):
        columns["Wrong"] = [str(sum(run.wrong for run in own)) for own in by_solver]
        notes.append("Wrong: contradicts another solver's verified or proven answer; not solved.")
    if any(each.ratios for each in solvers if each.solver != summary.reference):
        for name, pick in ("Ratio", geometric_mean), ("Worst", max):
            columns[name] = [
                decimal(pick(each.ratios) if each.ratios else None) for each in solvers
            ]
        columns["Pairs"] = [str(len(each.ratios)) for each in solvers]
        notes.append(
            f"Ratio, Worst: geometric mean and maximum of CPU over {summary.reference}'s. "
            "Pairs: the runs that they rest on, which both solvers have solved."
        )
    if any(run.cpu_time_max for run in runs):
        columns["Spread"] = list(map(_spread, by_solver))
        notes.append("Spread: slowest less fastest repeat, over the median, for the median run.")
    if any(run.peak_memory for run in runs):
        columns["Peak MB"] = list(map(_peak, by_solver))
    if any(run.verified and not (run.solved or run.wrong) for run in runs):
        notes.append("A valid proof that the noise made b infeasible does not count here.")
    rows = [list(map(Cell, row)) for row in zip(*columns.values(), strict=True)]
    labels = [results.heading(each.solver) for each in solvers]
    title = f"Summary, noise {noise:g}" if noise else "Summary"
    return Table(title, "Solver", labels, [Group("", list(columns), rows)], notes)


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
