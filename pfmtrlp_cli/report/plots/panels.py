"""The panels. What counts as solved is the verifier's word, never the solver's."""

from collections import defaultdict
from collections.abc import Callable
from statistics import median
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter

from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.bench.summary import objective_drifts, performance_ratios

Styles = dict[str, dict[str, Any]]

_LONGEST_NAME = 24
_MANY_ITERATIONS = 500
# Stands in for a drift of zero on a logarithmic axis.
_NO_DRIFT = 1e-16
_PLAIN = FuncFormatter(lambda value, position: f"{value:g}")


def per_problem(
    axes: Axes, runs: list[Run], styles: Styles, value: Callable[[Run], float], label: str
) -> None:
    """The paper's Figure 1. Over several seeds, the median; hollow unless all are solved."""
    places = {name: k for k, name in enumerate(dict.fromkeys(run.problem for run in runs))}
    for solver, style in styles.items():
        groups = defaultdict(list)
        for run in runs:
            if run.solver == solver:
                groups[places[run.problem]].append(run)
        points = {k: median(map(value, group)) for k, group in groups.items()}
        axes.plot(list(points), list(points.values()), color=style["color"], lw=0.8, alpha=0.45)
        for solved, face in ((True, style["color"]), (False, "white")):
            shown = [k for k in points if all(run.solved for run in groups[k]) == solved]
            axes.plot(shown, [points[k] for k in shown], ls="", ms=5, mfc=face, **style)
    names = [printable(name)[:_LONGEST_NAME] for name in places]
    axes.set_xticks(range(len(names)), names, rotation=60, ha="right", rotation_mode="anchor")
    axes.tick_params(axis="x", labelsize=8 if len(names) <= 40 else 6)
    axes.set(ylabel=label, xlim=(-0.6, len(names) - 0.4))


def profile(axes: Axes, runs: list[Run], styles: Styles) -> None:
    """Dolan and Moré's profile: the share solved within a factor of the fastest solver's time."""
    cases, ratios = performance_ratios(runs)
    end = 1.5 * max([2.0, *(ratio for own in ratios.values() for ratio in own)])
    for solver, style in styles.items():
        own = sorted(ratios.get(solver, []))
        shares = [count / cases for count in [*range(len(own) + 1), len(own)]]
        axes.step([1, *own, end], shares, where="post", markevery=[-1], clip_on=False, **style)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter(_PLAIN)
    axes.set(title="Performance profile", xlabel="CPU over the fastest solver's", xlim=(1, end))
    _as_share(axes)


def share_solved(axes: Axes, runs: list[Run], styles: Styles) -> None:
    solved = [(run, float(run.solved)) for run in runs]
    _against_noise(axes, runs, solved, styles, lambda values: sum(values) / len(values))
    axes.set_title("Share solved")
    _as_share(axes)


def drift(axes: Axes, runs: list[Run], styles: Styles) -> None:
    drifts = [(run, max(value, _NO_DRIFT)) for run, value in objective_drifts(runs)]
    _against_noise(axes, [run for run in runs if run.noise], drifts, styles, median)
    axes.set(title="Drift, over what each solved", ylabel="median |Δobjective| / (1 + |objective|)")
    if drifts:
        logarithmic(axes)


def logarithmic(axes: Axes) -> None:
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, high / 12), high)  # so that a power of ten is in view
    axes.yaxis.set_major_formatter(_PLAIN)
    axes.yaxis.set_minor_formatter(NullFormatter())


def compress_outliers(axes: Axes, counts: list[int]) -> None:
    """A simplex count would flatten all the others. Then the axis is logarithmic from ten up."""
    if max(counts, default=0) > _MANY_ITERATIONS:
        axes.set_yscale("symlog", linthresh=10, linscale=0.5)
        axes.set_ylim(-1, 2 * max(counts))
        axes.yaxis.set_major_formatter(_PLAIN)


def _against_noise(
    axes: Axes,
    runs: list[Run],
    values: list[tuple[Run, float]],
    styles: Styles,
    average: Callable[[list[float]], float],
) -> None:
    """A logarithmic axis, on which no noise stands a decade below the least."""
    levels = sorted({run.noise for run in runs})
    least = min(level for level in levels if level)
    places = {level: level or least / 10 for level in levels}
    for solver, style in styles.items():
        groups = defaultdict(list)
        for run, value in values:
            if run.solver == solver:
                groups[places[run.noise]].append(value)
        axes.plot(sorted(groups), [average(groups[x]) for x in sorted(groups)], ms=5, **style)
    axes.set_xscale("log")
    axes.set_xticks(list(places.values()), [f"{level:.2g}" for level in places])
    axes.set_xticks([], minor=True)
    axes.set_xlabel("Noise")


def _as_share(axes: Axes) -> None:
    axes.set(ylabel="Solved", ylim=(-0.04, 1.04))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
