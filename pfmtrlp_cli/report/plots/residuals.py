"""The residual of each meter over time."""

import math
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.history import History
from pfmtrlp_cli.report.history import worst_first
from pfmtrlp_cli.report.plots.style import picture

_MOST_PANELS, _ACROSS, _LONGEST_LABEL = 24, 3, 30
_WIDTH, _MARGINS, _PANEL_HEIGHT = 11.0, 1.4, 1.35  # inches
_USUAL, _SUSPECT = "#0072B2", "#D55E00"
# The running mean takes in this share of the series.
_SMOOTHING = 1 / 16


def draw_residuals(title: str, history: History, kind: str) -> bytes:
    """`kind` is png, svg or pdf."""
    return picture(lambda: _figure(title, history), kind)


def _figure(title: str, history: History) -> Figure:
    trace, names = history.trace, worst_first(history)[:_MOST_PANELS]
    across = min(_ACROSS, len(names))
    down = math.ceil(len(names) / across)
    figure = Figure((_WIDTH, _MARGINS + _PANEL_HEIGHT * down), layout="constrained")
    panels = figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).ravel()
    residuals = dict(zip(history.meters, trace.residuals.T, strict=True))
    for axes, name in zip(panels, names, strict=False):
        _panel(axes, name, history, residuals[name])
    for axes in panels[len(names) :]:
        axes.remove()

    reach = 1.1 * np.nanmax(np.abs(trace.residuals), initial=1.0)
    panels[0].set(xlim=(-0.5, len(trace.times) - 0.5), ylim=(-reach, reach))
    for axes in panels[len(names) - across : len(names)]:
        _label_times(axes, trace.times)

    count = len(history.meters)
    part = f", worst {len(names)} of {count}" if len(names) < count else ""
    dot = "a stamp" if trace.width == 1 else f"the mean of {trace.width} stamps"
    figure.suptitle(f"{printable(title)}{part}\nEach dot is {dot}, and the line a running mean")
    figure.supylabel("Reading − reconciled value, in sigmas", fontsize=10)
    return figure


def _panel(axes: Axes, name: str, history: History, residuals: Vector) -> None:
    z, is_suspect = history.meters[name].z, name in history.suspects
    colour = _SUSPECT if is_suspect else _USUAL
    axes.axhline(0, color="black", linewidth=0.6)
    axes.plot(residuals, ".", color=colour, alpha=0.45, markersize=4.5, markeredgewidth=0)
    axes.plot(_running_mean(residuals), color=colour, linewidth=1.5)
    notes = ["unchecked" if z is None else f"z = {z:+.1f}", *["suspect"] * is_suspect]
    label = f"{printable(name)[:_LONGEST_LABEL]}: {', '.join(notes)}"
    axes.set_title(label, loc="left", fontsize=9, color=_SUSPECT if is_suspect else "black")


def _label_times(axes: Axes, times: list[str]) -> None:
    """The first, the middle and the last, as the export spells them."""
    ticks = {len(times) // 2: "center", len(times) - 1: "right", 0: "left"}
    axes.set_xticks(list(ticks), [fill(printable(times[k])[:_LONGEST_LABEL], 14) for k in ticks])
    axes.tick_params(axis="x", labelbottom=True, labelsize=8)
    for label, side in zip(axes.get_xticklabels(), ticks.values(), strict=True):
        label.set(horizontalalignment=side)


def _running_mean(values: Vector) -> Vector:
    window, is_known = np.ones(max(1, int(_SMOOTHING * len(values)))), ~np.isnan(values)
    counts = np.convolve(is_known, window, "same")
    return np.convolve(np.nan_to_num(values), window, "same") / np.where(counts, counts, np.nan)
