"""The tables of speed. Each ratio is taken within one run, where both solvers have solved."""

from statistics import geometric_mean

from measurements import INTERIOR, RIVALS, VERTEX, Measurements, Rows, summary

from pfmtrlp_cli.bench.summary import seconds, time_ratios
from pfmtrlp_cli.solvers.registry import heading_of

TITLES = {
    "netlib": "NETLIB",
    "kennington": "Kennington",
    "fullrank": "Full rank",
    "large": "Large",
}
_LOSSES_SHOWN = 6


def speed(taken: Measurements, *sets: str) -> Rows:
    rows = [["Set", "PFMTRLP+", "Without crossover", "HiGHS", "Slower than HiGHS", "By the most"]]
    for name in sets:
        found = taken.results(name)
        ratios = time_ratios(found.runs, VERTEX, "highs")
        slower = {problem: ratio for (problem, _, _), ratio in ratios.items() if ratio > 1}
        cells = [_cell(summary(found)[solver]) for solver in (VERTEX, INTERIOR, "highs")]
        rows.append([TITLES[name], *cells, f"{len(slower)} of {len(ratios)}", _worst(slower)])
    return rows


def rivals(taken: Measurements, *sets: str) -> Rows:
    rows = [["Set", *map(heading_of, RIVALS)]]
    for name in sets:
        lines = summary(taken.results(f"{name}-rivals"))
        rows.append([TITLES[name], *(_cell(lines[solver]) for solver in RIVALS)])
    return rows


def noisy_speed(taken: Measurements) -> Rows:
    lines = summary(taken.results("noisy"))
    headings = (heading_of(INTERIOR if solver == VERTEX else solver) for solver in lines)
    return [["Set", *headings], ["Paper", *map(_cell, lines.values())]]


def cost_of_noise(taken: Measurements) -> Rows:
    runs = [r for r in taken.results("large-counts").runs if r.solved and r.solver == VERTEX]
    clean, noisy = ({r.problem: seconds(r) for r in runs if bool(r.noise) == k} for k in (0, 1))
    ratios = {problem: noisy[problem] / clean[problem] for problem in noisy}
    mean, over = geometric_mean(ratios.values()), {k: v for k, v in ratios.items() if v > 3}
    return [
        ["Set", "Noisy over clean", "More than three times"],
        ["Large", f"{mean:.1f} ({len(noisy)}/{len(clean)})", _worst(over)],
    ]


def _worst(ratios: dict[str, float]) -> str:
    names = sorted(ratios, key=lambda name: -ratios[name])[:_LOSSES_SHOWN]
    return ", ".join(f"{name.removeprefix('large/')} {ratios[name]:.1f}" for name in names) or "-"


def _cell(line: dict[str, str]) -> str:
    return f"{line['Ratio']} ({line['Solved']})"
