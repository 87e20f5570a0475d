"""The shift of each reading against its sigma, and how well each quantity is known after it."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.model.diagnosis import Diagnosis, Reading
from pfmtrlp_cli.report.plots.style import picture
from pfmtrlp_cli.report.readings import chi_square_line, class_of, worst_first

_MOST_BARS, _MOST_OTHERS, _LONGEST_LABEL = 40, 8, 40
_WIDTH, _MARGINS, _BAR_HEIGHT = 8.5, 1.8, 0.25  # inches
_USUAL, _SUSPECT = "#0072B2", "#D55E00"


def draw_shifts(title: str, diagnosis: Diagnosis, kind: str) -> bytes:
    """`kind` is png, svg or pdf."""
    return picture(lambda: _figure(title, diagnosis), kind)


def _figure(title: str, diagnosis: Diagnosis) -> Figure:
    shown, suspects = _shown_readings(diagnosis), set(diagnosis.suspect_names)
    lines = [
        (_label(name, name in suspects), _value(r.repaired, r.repaired_sigma, class_of(r)))
        for name, r in shown
    ]
    lines += _unmeasured(diagnosis)
    figure = Figure((_WIDTH, _MARGINS + _BAR_HEIGHT * len(lines)), layout="constrained")
    axes, places = figure.subplots(), range(len(shown))
    for sigmas in (1, 2, 3):
        axes.fill_betweenx((-0.6, len(shown) - 0.5), -sigmas, sigmas, color="k", alpha=0.05, lw=0)
    shifts = [r.sigmas for _, r in shown]
    colours = [_SUSPECT if name in suspects else _USUAL for name, _ in shown]
    axes.barh(places, shifts, color=colours, height=0.6)
    deviations = [r.repaired_sigma / r.sigma if r.sigma else 0.0 for _, r in shown]
    axes.errorbar(shifts, places, xerr=deviations, fmt="k.", linewidth=0.8, capsize=2)
    reach = max(3.5, 1.2 + max(map(abs, shifts)))
    axes.set(xlim=(-reach, reach), ylim=(len(lines) - 0.4, -0.6))
    axes.set_yticks(range(len(lines)), [name for name, _ in lines])
    values = axes.secondary_yaxis("right")
    values.set_yticks(range(len(lines)), [value for _, value in lines])
    values.tick_params(length=0)
    axes.set_xlabel(
        "Shift in sigmas; the bands are 1, 2 and 3 σ\n"
        "Whiskers and ± give the standard deviation after the repair"
    )
    axes.grid(visible=False)
    count = len(diagnosis.readings)
    part = f", {len(shown)} of {count} readings" if len(shown) < count else ""
    axes.set_title(f"{printable(title)}{part}\nχ² = {chi_square_line(diagnosis)}")
    return figure


def _shown_readings(diagnosis: Diagnosis) -> list[tuple[str, Reading]]:
    """The worst, and then a few unchecked ones, which never move."""
    ordered = worst_first(diagnosis)
    unchecked = [(name, r) for name, r in ordered[_MOST_BARS:] if not r.checked]
    return ordered[:_MOST_BARS] + unchecked[:_MOST_OTHERS]


def _unmeasured(diagnosis: Diagnosis) -> Iterator[tuple[str, str]]:
    """The least certain of the inferred columns, and the first of the unobservable ones."""
    by_sigma = sorted(diagnosis.inferred.items(), key=lambda item: -item[1].sigma)
    classes = {
        "inferred": [(name, _value(e.value, e.sigma, "inferred")) for name, e in by_sigma],
        "unobservable": [(name, "unobservable") for name in diagnosis.unobservable],
    }
    for kind, lines in classes.items():
        yield from ((_label(name), text) for name, text in lines[:_MOST_OTHERS])
        if len(lines) > _MOST_OTHERS:
            yield f"and {len(lines) - _MOST_OTHERS} more", kind


def _label(name: str, is_suspect: bool = False) -> str:
    return printable(name)[:_LONGEST_LABEL] + (" (suspect)" if is_suspect else "")


def _value(value: float, sigma: float, kind: str) -> str:
    return f"{value:.5g} ± {sigma:.2g}, {kind}"
