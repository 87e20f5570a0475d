"""Figures over many runs. Only what the verifier passed counts as solved."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import geometric_mean

from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.problems.catalogue import catalogue

# Without a time limit, the seconds that a failure counts as. It is a constant, so that a solver's
# mean does not depend on who else ran.
FAILURE_COST = 3600.0
# Process time has about this resolution, and a ratio needs a denominator.
SHORTEST_TIME = 1e-6


@dataclass(frozen=True)
class SolverSummary:
    solver: str
    runs: list[Run]
    mean_time: float
    """The shifted geometric mean, with failures charged."""
    seed_means: list[float]
    """The same, for each seed alone."""
    total_time: float
    ratios: list[float]
    """Time over the reference solver's, wherever both are verified."""


@dataclass(frozen=True)
class Summary:
    noise: float
    failure_cost: float
    reference: str | None
    solvers: list[SolverSummary]


def summarise(
    results: Results, noise: float, shift: float, failure_cost: float | None = None
) -> Summary:
    runs = [run for run in results.runs if run.noise == noise]
    names = list(dict.fromkeys(run.solver for run in runs))
    limit = results.settings.get("time_limit")
    cost = failure_cost or (limit if isinstance(limit, int | float) else FAILURE_COST)
    # Plain linprog solves next to nothing with noise, so there the fair rival is the elastic one.
    rivals = ("linprog-elastic", "linprog") if noise else ("linprog",)
    reference = results.reference or next((name for name in rivals if name in names), None)

    def mean(some: Iterable[Run]) -> float:
        times = (seconds(run) if run.solved else max(seconds(run), cost) for run in some)
        return shifted_geometric_mean(times, shift)

    summaries = []
    for name in names:
        own = [run for run in runs if run.solver == name]
        seeds = sorted({run.seed for run in own})
        summaries.append(
            SolverSummary(
                solver=name,
                runs=own,
                mean_time=mean(own),
                seed_means=[mean(run for run in own if run.seed == seed) for seed in seeds],
                total_time=math.fsum(seconds(run) for run in own),
                ratios=list(time_ratios(runs, name, reference).values()),
            )
        )
    return Summary(noise, cost, reference, summaries)


def seconds(run: Run) -> float:
    return max(run.cpu_time or 0.0, SHORTEST_TIME)


def shifted_geometric_mean(times: Iterable[float], shift: float) -> float:
    return max(geometric_mean(time + shift for time in times) - shift, SHORTEST_TIME)


def moves_over_noise(runs: list[Run]) -> list[float]:
    """‖b̂ − b‖₂ over the 2-norm of the noise on b, for each solved run that has both."""
    return [
        (run.distance or 0.0) / run.noise_norm
        for run in runs
        if run.solved and run.noise_norm and (run.distance is not None or run.shift == 0)
    ]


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


def performance_ratios(
    runs: list[Run], effort: Callable[[Run], float] = seconds
) -> tuple[int, dict[str, list[float]]]:
    """The number of cases, and each solver's efforts over the least for the same case."""
    best: dict[tuple[str, float, int], float] = {}
    for run in runs:
        best[run.case] = min(effort(run) if run.solved else math.inf, best.get(run.case, math.inf))
    ratios: dict[str, list[float]] = {}
    for run in runs:
        if run.solved:
            ratios.setdefault(run.solver, []).append(effort(run) / best[run.case])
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
