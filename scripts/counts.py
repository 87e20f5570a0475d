"""The tables of what is solved."""

from collections import Counter
from dataclasses import replace
from statistics import median

from measurements import VERTEX, Measurements, Rows, summary

from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.bench.summary import seconds
from pfmtrlp_cli.problems.catalogue import catalogue
from pfmtrlp_cli.report.markdown import markdown_table
from pfmtrlp_cli.report.run_tables import tables_of
from pfmtrlp_cli.report.tables import decimal

NOISE = 1e-5


def paper_table(taken: Measurements, name: str, noise: float, *solvers: str) -> str:
    found = taken.results(name, noise)
    runs = [run for run in found.runs if not solvers or run.solver in solvers]
    return markdown_table(tables_of(replace(found, runs=runs), vs_paper=True)[0])


def headline(taken: Measurements) -> Rows:
    rows = [["Solver", "Solved, clean", "Solved, noisy", "KKTError", "Most moved", "CPU (s)"]]
    clean, noisy = summary(taken.results("paper", 0)), taken.results("paper", NOISE)
    for solver, line in summary(noisy).items():
        runs = [run for run in noisy.runs if run.solver == solver]
        errors = [run.kkt_error for run in runs if run.kkt_error is not None]
        error = f"{median(errors):.0e}" if 2 * len(errors) > len(runs) else "no point"
        figures = error, line["Most moved"].rstrip("!"), decimal(median(map(seconds, runs)))
        rows.append([noisy.heading(solver), clean[solver]["Solved"], line["Solved"], *figures])
    return rows


def accuracy(taken: Measurements, titles: dict[str, str]) -> Rows:
    columns = "Solved", "Verified", "KKTError ≤ 1e-6", "Statuses", "Worst objective"
    rows = [["Set", "Noise", "Crossover", *columns]]
    for name, title in titles.items():
        for noise in taken.results(name).noise_levels:
            found = taken.results(name, noise)
            for solver, line in summary(found).items():
                runs = [run for run in found.runs if run.solver == solver]
                case = title, f"{noise:g}", "yes" if solver == VERTEX else "no"
                rows.append([*case, line["Solved"], line["Verified"], *_outcomes(runs)])
    return rows


def _outcomes(runs: list[Run]) -> list[str]:
    points = [run.kkt_error for run in runs if run.kkt_error is not None]
    statuses = Counter(sorted(run.status for run in runs))
    errors = [
        abs(run.objective / optimum - 1)
        for run in runs
        if not run.noise and run.objective and run.problem in catalogue()
        if (optimum := catalogue()[run.problem].optimum)
    ]
    return [
        f"{sum(error <= 1e-6 for error in points)}/{len(points)}",
        ", ".join(f"{count} {status}" for status, count in statuses.items()),
        f"{max(errors):.0e}" if errors else "-",
    ]
