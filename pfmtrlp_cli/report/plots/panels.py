"""The panels. What counts as solved is the verifier's word, never the solver's."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable
from itertools import chain
from statistics import median
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.bench.summary import objective_drifts, performance_ratios, seconds

Styles = dict[str, dict[str, Any]]

_LONGEST_NAME = 24
# With more problems than this for each inch of the figure, their names would overlap.
_NAMES_PER_INCH = 9
_MARKERS_PER_CURVE = 5
_MANY_ITERATIONS = 500
# Stands in for a drift of zero on a logarithmic axis.
_NO_DRIFT = 1e-16
_PLAIN = FuncFormatter(lambda value, position: f"{value:g}")


def with_iterations(runs: list[Run]) -> list[Run]:
    """The runs of those solvers that give a count for whatever they solve."""
    counting = {run.solver for run in runs if run.iterations is not None}
    counting -= {run.solver for run in runs if run.solved and run.iterations is None}
    return [run for run in runs if run.solver in counting]


def times(axes: Axes, runs: list[Run], styles: Styles) -> None:
    _per_problem(axes, runs, styles, seconds, "CPU (s)")
    logarithmic(axes)


def iterations(axes: Axes, runs: list[Run], styles: Styles) -> None:
    _per_problem(axes, runs, styles, lambda run: run.iterations, "Iterations")
    _compress_outliers(axes, [run.iterations or 0 for run in runs])


def time_profile(axes: Axes, runs: list[Run], styles: Styles) -> None:
    _profile(axes, runs, styles, seconds)
    axes.set_xlabel("CPU over the fastest solver's")


def iteration_profile(axes: Axes, runs: list[Run], styles: Styles) -> None:
    """A problem that presolve finishes counts as one iteration, since a ratio needs that."""
    _profile(axes, runs, styles, lambda run: run.iterations or 1)
    axes.set_xlabel("Iterations over the fewest")


def _per_problem(
    axes: Axes, runs: list[Run], styles: Styles, value: Callable[[Run], float | None], label: str
) -> None:
    """The paper's Figure 1. Over seeds, the median and the range; hollow unless all are solved."""
    places = {name: k for k, name in enumerate(dict.fromkeys(run.problem for run in runs))}
    for index, (solver, style) in enumerate(styles.items()):
        aside = 0.5 * ((index + 0.5) / len(styles) - 0.5)  # so that equal values stay apart
        groups, failed = defaultdict(list), set()
        for run in runs:
            if run.solver == solver and (figure := value(run)) is not None:
                groups[place := places[run.problem] + aside].append(figure)
                failed |= set() if run.solved else {place}
        points = {k: median(groups[k]) for k in sorted(groups)}
        (line,) = axes.plot(list(points), list(points.values()), lw=0.8, alpha=0.45, **style)
        line.set_marker("")
        _ranges(axes, groups, style)
        for shown, face in ((points.keys() - failed, style["color"]), (failed, "white")):
            axes.plot(list(shown), [points[k] for k in shown], mfc=face, **style)[0].set_linestyle(
                ""
            )
    axes.set(ylabel=label, xlim=(-0.6, len(places) - 0.4))
    names_per_inch = len(places) / axes.figure.bbox.width * axes.figure.dpi
    if names_per_inch > _NAMES_PER_INCH:
        axes.set_xlabel("Problem, in the order of the table and from 0")
        return
    names = [printable(name)[:_LONGEST_NAME] for name in places]
    axes.set_xticks(range(len(names)), names, rotation=60, ha="right", rotation_mode="anchor")
    axes.tick_params(axis="x", labelsize=8 if names_per_inch < _NAMES_PER_INCH / 2 else 6)


def _ranges(axes: Axes, groups: dict[float, list[float]], style: dict[str, Any]) -> None:
    lows, highs = ([pick(values) for values in groups.values()] for pick in (min, max))
    axes.vlines(list(groups), lows, highs, color=style["color"], lw=0.8)


def _profile(axes: Axes, runs: list[Run], styles: Styles, effort: Callable[[Run], float]) -> None:
    """Dolan and Moré's profile: the share solved within a factor of the best solver's effort."""
    cases, ratios = performance_ratios(runs, effort)
    end = 1.5 * max([2.0, *(ratio for own in ratios.values() for ratio in own)])
    for index, (solver, style) in enumerate(styles.items()):
        own = sorted(ratios.get(solver, []))
        # Each solver's markers have places of their own, so that curves which coincide all show.
        stagger = (index + 0.5) / len(styles)
        marked = [end ** ((k + stagger) / _MARKERS_PER_CURVE) for k in range(_MARKERS_PER_CURVE)]
        steps = sorted([1, *own, *marked, end])
        shares = [bisect_right(own, step) / cases for step in steps]
        axes.step(steps, shares, where="post", markevery=list(map(steps.index, marked)), **style)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter(_PLAIN)
    axes.set_xlim(1, end)
    _as_share(axes)


def share_solved(axes: Axes, runs: list[Run], styles: Styles) -> None:
    solved = [(run, float(run.solved)) for run in runs]
    _against_noise(axes, runs, solved, styles, lambda values: sum(values) / len(values))
    axes.set_title("Share solved")
    _as_share(axes)


def drift(axes: Axes, runs: list[Run], styles: Styles) -> None:
    drifts = [(run, max(value, _NO_DRIFT)) for run, value in objective_drifts(runs)]
    _against_noise(axes, [run for run in runs if run.noise], drifts, styles, median)
    axes.set(title="Drift, over what each solved", ylabel="median |Δobj.| / (1 + |obj.|)")
    if drifts:
        logarithmic(axes)


def logarithmic(axes: Axes) -> None:
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    if math.floor(math.log10(high)) <= math.ceil(math.log10(low)):  # a scale needs two labels
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.set_ylim(min(low, high / 6), high)
    axes.yaxis.set_major_formatter(_PLAIN)
    axes.yaxis.set_minor_formatter(NullFormatter())


def _compress_outliers(axes: Axes, counts: list[int]) -> None:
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
    """A logarithmic axis, on which no noise stands a decade below the least.

    A bar spans the averages of the single seeds.
    """
    levels = sorted({run.noise for run in runs})
    least = min(level for level in levels if level)
    places = {level: level or least / 10 for level in levels}
    for solver, style in styles.items():
        by_seed: dict[float, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
        for run, value in values:
            if run.solver == solver:
                by_seed[places[run.noise]][run.seed].append(value)
        groups = {x: list(by_seed[x].values()) for x in sorted(by_seed)}
        averages = [average(list(chain(*seeds))) for seeds in groups.values()]
        axes.plot(list(groups), averages, **style)
        _ranges(axes, {x: list(map(average, seeds)) for x, seeds in groups.items()}, style)
    axes.set_xscale("log")
    axes.set_xticks(list(places.values()), [f"{level:.2g}" for level in places])
    axes.set_xticks([], minor=True)
    axes.set_xlabel("Noise")


def _as_share(axes: Axes) -> None:
    axes.set(ylabel="Solved", ylim=(-0.04, 1.04))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
