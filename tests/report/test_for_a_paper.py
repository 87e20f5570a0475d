"""The summary's figures, and the tables and plots that stand alone."""

import math
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.model.evidence import Evidence
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.report.layout import USUAL, Layout
from pfmtrlp_cli.report.plots import panels
from pfmtrlp_cli.report.plots.style import solver_styles
from pfmtrlp_cli.report.run_tables import tables_of
from pfmtrlp_cli.report.summary_table import summary_table

SOLVED = Run(
    **{"problem": "p", "rows": 2, "columns": 3, "solver": "highs", "noise": 0.0, "seed": 0},
    **{"status": Status.OPTIMAL, "verified": True, "evidence": Evidence.PRECISE},
    **{"objective": 1.0, "kkt_error": 0.0, "gap": 0.0, "shift": 0.0, "iterations": 10},
)
FAILED = replace(SOLVED, status=Status.STALLED, verified=False, evidence=None, kkt_error=1.0)


def timed(solver, *times, like=SOLVED):
    return [replace(like, solver=solver, problem=f"p_{k}", cpu_time=t) for k, t in enumerate(times)]


def summary(runs, layout=USUAL, **settings):
    """By column, a text for each solver."""
    table = summary_table(Results({}, settings, runs), runs[0].noise, layout)
    names = [name for group in table.groups for name in group.columns]
    rows = [[cell.text for cell in table.row(k)] for k in range(len(table.labels))]
    return dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))


def stored(runs):
    Path("r.json").write_text(Results({}, {}, runs).to_json())
    return "r.json"


@pytest.mark.parametrize(("settings", "cost"), [({}, 3600), ({"time_limit": 5}, 5)])
def test_a_mean_does_not_depend_on_the_other_solvers(settings, cost):
    own = [*timed("highs", 1), replace(FAILED, cpu_time=2.0)]
    expected = f"{math.sqrt(1.01 * (cost + 0.01)) - 0.01:.3f}"
    for others in ([], timed("piqp", 9000, 1)):
        assert summary(own + others, **settings)["Mean CPU"][0] == expected


def test_the_shift_the_scale_and_the_reference():
    runs = timed("highs", 6, 15) + timed("piqp", 15, 54)
    found = summary(runs, Layout(mean_shift=10), reference="piqp")
    assert (found["Mean CPU"], found["Scaled"]) == (["10.000", "30.000"], ["1.00", "3.00"])
    assert (found["Ratio"], found["Worst"]) == (["0.33", "1.00"], ["0.40", "1.00"])


def test_a_chosen_reference_that_solves_nothing_gives_no_ratio():
    found = summary(timed("highs", 1, like=FAILED) + timed("piqp", 1), reference="highs")
    assert (found["Ratio"], found["Pairs"]) == (["-", "-"], ["0", "0"])


def test_a_solver_that_moves_b_too_far_stands_out():
    noisy = replace(SOLVED, noise=1e-5, status=Status.REPAIRED, noise_norm=2e-5, cpu_time=1.0)
    fair = replace(noisy, distance=1e-5, objective_error=1e-6)
    greedy = replace(noisy, solver="piqp", distance=180e-5, objective_error=0.02)
    found = summary([fair, greedy])
    assert (found["Moved"], found["Error"]) == (["0.50", "90.00!"], ["1.0E-06", "2.0E-02"])


def test_the_spread_over_seeds():
    runs = [replace(SOLVED, noise=1e-5, seed=k, cpu_time=t) for k, t in enumerate([2.0, 1.0, 4.0])]
    assert summary(runs)["By seed"] == ["1.000..4.000"]


def test_chosen_columns_still_show_a_failure():
    runs = timed("highs", 1) + timed("piqp", 2, like=FAILED)
    table, totals = tables_of(Results({}, {}, runs), layout=Layout(columns=["cpu", "scaled"]))
    assert [cell.text for cell in table.row(0)] == ["1.00", "2.00*"]
    assert [group.columns for group in totals.groups] == [["Scaled"]]


def test_an_unknown_count_is_missing_and_not_the_fewest():
    runs = timed("highs", 1) + timed("piqp", 2, like=replace(SOLVED, iterations=None))
    table = tables_of(Results({}, {}, runs), layout=Layout(columns=["iter"]))[0]
    assert [cell.text for cell in table.row(0)] == ["10", "-"]
    assert panels.with_iterations(runs) == runs[:1]


def test_a_profile_by_iterations_counts_only_what_is_solved():
    runs = timed("highs", 1, 1, like=replace(SOLVED, iterations=40)) + timed("piqp", 9)
    runs.append(replace(FAILED, solver="piqp", problem="p_1", iterations=1))
    axes = Figure().subplots()
    panels.iteration_profile(axes, runs, solver_styles(["highs", "piqp"]))
    first, second = (dict(line.get_xydata()) for line in axes.lines)
    assert (first[1], first[4], second[1], max(second.values())) == (0.5, 1, 0.5, 0.5)


def test_each_plot_has_a_file_for_each_noise_level(pfmtrlp):
    runs = timed("highs", 1.0, 2.0)
    runs += [replace(run, noise=0.5, iterations=None) for run in runs]
    assert pfmtrlp("report", stored(runs), "--figures", "a/b", "--figure-format", "svg").code == 0
    assert {path.name.removesuffix(".svg") for path in Path("a/b").iterdir()} == {
        *("time", "profile-time", "iterations", "profile-iterations"),
        *("time-noise-0p5", "profile-time-noise-0p5", "solved", "drift"),
    }


def test_long_and_wide_tables_keep_every_figure_under_one_label(pfmtrlp):
    solvers = "highs", "piqp", "hipo", "clarabel", "linprog"
    runs = [run for solver in solvers for run in timed(solver, *[7.25] * 50)]
    pfmtrlp("report", stored(runs), "--tables", ".", "--label", "t", "--caption", r"In $\ell_2$.")
    text = Path("runs.tex").read_text()
    assert (text.count("7.25"), re.findall(r"\\label{(.*?)}", text)) == (250, ["t:runs"])
    assert r"\caption{In $\ell_2$. " in text
    if shutil.which("pdflatex"):
        start = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
        Path("paper.tex").write_text(start + r"\input{runs}\input{summary}\end{document}")
        done = subprocess.run(["pdflatex", "-halt-on-error", "paper"], capture_output=True)
        assert (done.returncode, re.search(b"Overfull|too large", done.stdout)) == (0, None)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--caption", "x"], "need --tables"),
        (["--figure-format", "png"], "needs --figures"),
        (["--tables", "r.json"], "cannot make the folder"),
        (["--tables", "t", "--label", "a b"], "only letters"),
        (["--tables", "t", "--caption", "5% noise"], "starts a comment"),
        (["--column", "speed"], "mean-cpu"),
        (["--mean-shift", "nan"], "--mean-shift"),
    ],
)
def test_a_bad_option_is_refused(arguments, cause, pfmtrlp):
    done = pfmtrlp("report", stored(timed("highs", 1.0)), *arguments)
    assert (done.code, cause in done.err) == (2, True)
