"""The shift of each reading against its sigma."""

from matplotlib.figure import Figure

from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.model.diagnosis import Diagnosis
from pfmtrlp_cli.report.plots.style import picture
from pfmtrlp_cli.report.readings import chi_square_line, worst_first

_MOST_BARS, _LONGEST_LABEL = 40, 40
_WIDTH, _MARGINS, _BAR_HEIGHT = 7.5, 1.6, 0.25  # inches
_USUAL, _SUSPECT = "#0072B2", "#D55E00"


def draw_shifts(title: str, diagnosis: Diagnosis, kind: str) -> bytes:
    """`kind` is png, svg or pdf."""
    return picture(lambda: _figure(title, diagnosis), kind)


def _figure(title: str, diagnosis: Diagnosis) -> Figure:
    shown, suspects = worst_first(diagnosis)[:_MOST_BARS], set(diagnosis.suspect_names)
    figure = Figure((_WIDTH, _MARGINS + _BAR_HEIGHT * len(shown)), layout="constrained")
    axes, places = figure.subplots(), range(len(shown))
    for sigmas in (1, 2, 3):
        axes.axvspan(-sigmas, sigmas, color="black", alpha=0.05, linewidth=0)
    colours = [_SUSPECT if name in suspects else _USUAL for name, _ in shown]
    bars = axes.barh(places, [reading.sigmas for _, reading in shown], color=colours, height=0.6)
    moves = [f"{r.repaired - r.reading:+.3g} (σ {r.sigma:.3g})" for _, r in shown]
    axes.bar_label(bars, moves, padding=3, fontsize=8)
    labels = [printable(n)[:_LONGEST_LABEL] + " (suspect)" * (n in suspects) for n, _ in shown]
    axes.set_yticks(places, labels)
    reach = 1.5 * max(2.5, *(abs(reading.sigmas) for _, reading in shown))
    axes.set(xlim=(-reach, reach), ylim=(len(shown) - 0.4, -0.6))
    axes.set_xlabel("Shift in sigmas; the bands are 1, 2 and 3 σ")
    axes.grid(visible=False)
    count = len(diagnosis.readings)
    part = f", worst {len(shown)} of {count}" if len(shown) < count else ""
    axes.set_title(f"{printable(title)}{part}\nχ² = {chi_square_line(diagnosis)}")
    return figure
