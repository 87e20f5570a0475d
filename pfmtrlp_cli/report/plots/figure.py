"""All panels for some results, in one picture."""

from statistics import median_low

from matplotlib.figure import Figure

from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.report.plots import panels
from pfmtrlp_cli.report.plots.style import legend_entries, picture, solver_styles
from pfmtrlp_cli.report.verdicts import incompleteness

_WIDTH, _WIDEST, _WIDTH_PER_PROBLEM, _ROW_HEIGHT = 11.0, 40.0, 0.13, 3.4  # inches
_CHARACTERS_PER_INCH, _HANDLE_CHARACTERS = 13, 10  # in the legend


def draw(results: Results, kind: str) -> bytes:
    """`kind` is png, svg or pdf."""
    return picture(lambda: _figure(results), kind)


def _figure(results: Results) -> Figure:
    runs, levels = results.runs, results.noise_levels
    width = min(max(_WIDTH, _WIDTH_PER_PROBLEM * len({run.problem for run in runs})), _WIDEST)
    figure = Figure((width, 3 * _ROW_HEIGHT), layout="constrained")
    figure.suptitle(f"{printable(results.title)}\n{incompleteness(results)}".rstrip(), fontsize=13)
    if not runs:
        return figure
    study = ["share", "drift"] if len(levels) > 1 else []
    rows = [["iterations"] * (1 + len(study)), ["time"] * (1 + len(study)), ["profile", *study]]
    axes = figure.subplot_mosaic(rows)  # type: ignore[arg-type]
    styles = solver_styles(results.solvers)

    level = median_low([level for level in levels if level] or [0.0])
    shown = [run for run in runs if run.noise == level]
    where = f", noise {level:g}" if level else ""
    panels.iterations(axes["iterations"], shown, styles)
    panels.times(axes["time"], shown, styles)
    axes["iterations"].set_title(f"Iterations{where}")
    axes["time"].set_title(f"CPU time{where}")
    panels.time_profile(axes["profile"], shown, styles)
    axes["profile"].set_title(f"Performance profile{where}")
    if study:
        panels.share_solved(axes["share"], runs, styles)
        panels.drift(axes["drift"], runs, styles)

    handles, labels = legend_entries(results, styles, shown)
    columns = int(width * _CHARACTERS_PER_INCH) // (_HANDLE_CHARACTERS + max(map(len, labels)))
    figure.legend(handles, labels, loc="outside lower center", ncols=max(1, columns))
    return figure
