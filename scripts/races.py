"""The tables of speed. Each ratio is taken within one run, where both answers are verified."""

from statistics import geometric_mean

from measurements import results
from resources import Rows

from pfmtrlp_cli.bench.summary import seconds, time_ratios
from pfmtrlp_cli.solvers.registry import DEFAULT_SOLVER, heading_of

CLEAN = {"netlib": "NETLIB", "kennington": "Kennington", "large": "Large", "fullrank": "Full rank"}
_RIVALS = "highs", "highs-ipx", "hipo", "linprog", "clarabel", "piqp"
_LOSSES_SHOWN = 12


def speed() -> Rows:
    rows = [["Set", "PFMTRLP+", "PFMTRLP+ without crossover", *map(heading_of, _RIVALS)]]
    for name, label in CLEAN.items():
        to_vertex = f"{name}-crossover"
        ours = [_cell(run, DEFAULT_SOLVER, "highs") for run in (to_vertex, name)]
        rows.append([label, *ours, *(_cell(to_vertex, rival, "highs") for rival in _RIVALS)])
    return rows


def noisy_speed() -> Rows:
    solvers = DEFAULT_SOLVER, "linprog-elastic", *_RIVALS
    cells = (_cell("noisy", solver, "linprog-elastic") for solver in solvers)
    return [["Set", *map(heading_of, solvers)], ["Paper", *cells]]


def losses() -> Rows:
    rows = [["Set", "Slower on", "By the most"]]
    for name, label in CLEAN.items():
        ratios = _ratios(f"{name}-crossover", DEFAULT_SOLVER, "highs")
        slower = {key: ratio for key, ratio in ratios.items() if ratio > 1}
        rows.append([label, f"{len(slower)} of {len(ratios)}", _worst(slower)])
    return rows


def cost_of_noise() -> Rows:
    runs = [run for run in results("large-noisy").runs if run.solved]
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


def _ratios(name: str, solver: str, rival: str) -> dict[str, float]:
    ratios = time_ratios(results(name).runs, solver, rival)
    return {problem: ratio for (problem, _, _), ratio in ratios.items()}


def _cell(name: str, solver: str, rival: str) -> str:
    runs = [run for run in results(name).runs if run.solver == solver]
    if not runs:
        return "not run"
    ratios = _ratios(name, solver, rival).values()
    mean = f"{geometric_mean(ratios):.2f}" if ratios else "-"
    return f"{mean} ({sum(run.solved for run in runs)}/{len(runs)})"
