"""Each panel as a picture of its own, at the size that it has in a paper."""

import textwrap
from collections.abc import Callable, Iterator
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.report.layout import file_stem
from pfmtrlp_cli.report.plots import panels
from pfmtrlp_cli.report.plots.style import IN_PRINT, legend_entries, picture, solver_styles

_Panel = Callable[[Axes, list[Run], panels.Styles], None]

_COLUMN, _PAGE, _HEIGHT, _LEGEND_LINE = 3.4, 7.0, 2.3, 0.15  # inches
# What fits into a column: names of problems along the axis, and characters of the legend.
_PROBLEMS, _CHARACTERS = 20, 56
_HANDLE_CHARACTERS = 10


def draw_each(results: Results, kind: str) -> Iterator[tuple[str, bytes]]:
    """File names and their content. `kind` is png, svg or pdf."""
    for name, panel, runs in _panels(results):
        yield f"{name}.{kind}", picture(partial(_figure, results, panel, runs), kind, IN_PRINT)


def _panels(results: Results) -> Iterator[tuple[str, _Panel, list[Run]]]:
    for noise in results.noise_levels:
        runs = [run for run in results.runs if run.noise == noise]
        yield file_stem("time", noise), panels.times, runs
        yield file_stem("profile-time", noise), panels.time_profile, runs
        if counted := panels.with_iterations(runs):
            yield file_stem("iterations", noise), panels.iterations, counted
            yield file_stem("profile-iterations", noise), panels.iteration_profile, counted
    if len(results.noise_levels) > 1:
        yield "solved", panels.share_solved, results.runs
        yield "drift", panels.drift, results.runs


def _figure(results: Results, panel: _Panel, runs: list[Run]) -> Figure:
    """Without a title, since a paper has a caption."""
    by_problem = panel in (panels.times, panels.iterations)
    width = _PAGE if by_problem and len({run.problem for run in runs}) > _PROBLEMS else _COLUMN
    present = {run.solver for run in runs}
    styles = {name: s for name, s in solver_styles(results.solvers).items() if name in present}
    handles, labels = legend_entries(results, styles, runs if by_problem else [])
    room = int(_CHARACTERS * width / _COLUMN)
    labels = [textwrap.fill(label, room - _HANDLE_CHARACTERS) for label in labels]
    columns = max(1, room // (_HANDLE_CHARACTERS + max(map(len, labels))))
    lines = -(-sum(label.count("\n") + 1 for label in labels) // columns)
    figure = Figure(
        (width, _HEIGHT + 0.3 * by_problem + _LEGEND_LINE * lines), layout="constrained"
    )
    axes = figure.subplots()
    panel(axes, runs, styles)
    axes.set_title("Incomplete results" if results.missing else "")
    figure.legend(handles, labels, loc="outside lower center", ncols=columns)
    return figure
