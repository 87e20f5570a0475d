"""Figures over many runs. Only what the verifier passed counts as solved."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import geometric_mean

from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.problems.catalogue import catalogue

# Seconds added before a geometric mean and taken off after it, so that the quickest runs, which
# are mostly overhead, do not decide it.
MEAN_SHIFT = 0.01
# Without a time limit, a failure costs this many times the slowest run at its noise level.
FAILURE_FACTOR = 10
# Process time has about this resolution, and a ratio needs a denominator.
SHORTEST_TIME = 1e-6


@dataclass(frozen=True)
class SolverSummary:
    solver: str
    runs: int
    verified: int
    mean_time: float
    """The shifted geometric mean, with failures charged."""
    total_time: float
    ratios: list[float]
    """Time over the reference solver's, wherever both are verified."""


@dataclass(frozen=True)
class Summary:
    noise: float
    failure_charge: float
    reference: str | None
    solvers: list[SolverSummary]


def summarise(results: Results, noise: float) -> Summary:
    runs = [run for run in results.runs if run.noise == noise]
    names = list(dict.fromkeys(run.solver for run in runs))
    slowest = max(seconds(run) for run in runs)
    limit = results.settings.get("time_limit")
    charge = max(limit, slowest) if isinstance(limit, int | float) else FAILURE_FACTOR * slowest
    # Plain linprog solves next to nothing with noise, so there the fair rival is the elastic one.
    rivals = ("linprog-elastic", "linprog") if noise else ("linprog",)
    reference = next((name for name in rivals if name in names), None)
    summaries = []
    for name in names:
        own = [run for run in runs if run.solver == name]
        charged = (seconds(run) if run.solved else charge for run in own)
        summaries.append(
            SolverSummary(
                solver=name,
                runs=len(own),
                verified=sum(run.solved for run in own),
                mean_time=shifted_geometric_mean(charged),
                total_time=math.fsum(seconds(run) for run in own),
                ratios=list(time_ratios(runs, name, reference).values()),
            )
        )
    return Summary(noise, charge, reference, summaries)


def seconds(run: Run) -> float:
    return max(run.cpu_time or 0.0, SHORTEST_TIME)


def shifted_geometric_mean(times: Iterable[float]) -> float:
    return geometric_mean(time + MEAN_SHIFT for time in times) - MEAN_SHIFT


def time_ratios(
    runs: list[Run], solver: str, reference: str | None
) -> dict[tuple[str, float, int], float]:
    """The solver's time over the reference's, by problem, noise and seed, where both verify."""
    verified = {run.key: seconds(run) for run in runs if run.solved}
    return {
        (problem, noise, seed): time / verified[problem, reference, noise, seed]
        for (problem, name, noise, seed), time in verified.items()
        if name == solver and reference and (problem, reference, noise, seed) in verified
    }


def performance_ratios(runs: list[Run]) -> tuple[int, dict[str, list[float]]]:
    """The number of cases, and each solver's verified times over the best for the same case."""
    best: dict[tuple[str, float, int], float] = {}
    for run in runs:
        time = seconds(run) if run.solved else math.inf
        best[run.case] = min(time, best.get(run.case, math.inf))
    ratios: dict[str, list[float]] = {}
    for run in runs:
        if run.solved:
            ratios.setdefault(run.solver, []).append(seconds(run) / best[run.case])
    return len(best), ratios


def objective_drifts(runs: list[Run]) -> list[tuple[Run, float]]:
    """The relative change of each verified objective under noise.

    It is measured from the catalogued optimum, or else from the run with the least noise.
    """
    solved = [(run, run.objective) for run in runs if run.solved and run.objective is not None]
    origins: dict[str, tuple[float, float]] = {}
    for run, objective in sorted(solved, key=lambda pair: pair[0].noise):
        entry = catalogue().get(run.problem)
        known = entry.optimum if entry and run.noise and not run.is_namesake else None
        origins.setdefault(run.problem, (run.noise, objective) if known is None else (0.0, known))
    return [
        (run, abs(objective - origins[run.problem][1]) / (1 + abs(origins[run.problem][1])))
        for run, objective in solved
        if run.noise > origins[run.problem][0]
    ]
