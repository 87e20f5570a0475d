"""The tables of speed. Each ratio is taken within one run, where both answers are verified."""

from statistics import geometric_mean

from measurements import results
from resources import Rows

from pfmtrlp_cli.bench.summary import time_ratios
from pfmtrlp_cli.solvers.registry import DEFAULT_SOLVER, heading_of

CLEAN = {"netlib": "NETLIB", "kennington": "Kennington", "large": "Large", "fullrank": "Full rank"}
NOISY = {"noisy": "Paper", "large-noisy": "Large"}
_RIVALS = "highs", "highs-ipx", "hipo", "linprog", "clarabel", "piqp"
_LOSSES_SHOWN = 8


def speed() -> Rows:
    rows = [["Set", "PFMTRLP+", "PFMTRLP+ with crossover", *map(heading_of, _RIVALS)]]
    for name, label in CLEAN.items():
        ours = [_cell(run, DEFAULT_SOLVER, "highs") for run in (name, f"{name}-crossover")]
        rows.append([label, *ours, *(_cell(name, rival, "highs") for rival in _RIVALS)])
    return rows


def noisy_speed() -> Rows:
    solvers = DEFAULT_SOLVER, "linprog-elastic", *_RIVALS
    return [["Set", *map(heading_of, solvers)]] + [
        [label, *(_cell(name, solver, "linprog-elastic") for solver in solvers)]
        for name, label in NOISY.items()
    ]


def losses() -> Rows:
    rows = [["Set", "Slower on", "By the most"]]
    for name, label in CLEAN.items():
        ratios = _ratios(name, DEFAULT_SOLVER, "highs")
        slower = sorted((key for key in ratios if ratios[key] > 1), key=lambda key: -ratios[key])
        worst = ", ".join(f"{key} {ratios[key]:.1f}" for key in slower[:_LOSSES_SHOWN])
        rows.append([label, f"{len(slower)} of {len(ratios)}", worst or "-"])
    return rows


def large() -> Rows:
    found = results("large")
    rows = [["Problem", *map(heading_of, found.solvers), "Over the faster of IPX and HiPO"]]
    by_rival = [_ratios("large", DEFAULT_SOLVER, rival) for rival in ("highs-ipx", "hipo")]
    ratios = []
    for problem in dict.fromkeys(run.problem for run in found.runs):
        runs = [run for run in found.runs if run.problem == problem]
        times = [f"{run.cpu_time:.2f}" if run.solved else _failure(run.status) for run in runs]
        ratios.append(max(each.get(problem, 0.0) for each in by_rival))
        rows.append([problem.removeprefix("large/"), *times, f"{ratios[-1]:.2f}"])
    mean = geometric_mean(ratio for ratio in ratios if ratio)
    return [*rows, ["Geometric mean", *[""] * len(found.solvers), f"{mean:.2f}"]]


def _failure(status: str) -> str:
    return "not verified" if status == "optimal" else status.replace("_", " ")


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
