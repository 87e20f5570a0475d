"""The record of one run, as it is stored and printed."""

import math
from dataclasses import dataclass
from typing import Any

from pfmtrlp_cli.model.evidence import Evidence
from pfmtrlp_cli.model.noise import noise_norm
from pfmtrlp_cli.model.solution import Stage, Status
from pfmtrlp_cli.problems.catalogue import catalogue
from pfmtrlp_cli.solvers.attempt import Attempt, Task

RunKey = tuple[str, str, float, int]


@dataclass(frozen=True, kw_only=True)
class Run:
    """The field names are those of the JSON. A value that is missing or not finite is None."""

    problem: str
    rows: int
    columns: int
    rank: int | None = None
    solver: str
    noise: float
    seed: int
    status: Status
    verified: bool
    evidence: Evidence | None = None
    """None also in a verified run that was stored without its grade."""
    objective: float | None = None
    kkt_error: float | None = None
    gap: float | None = None
    shift: float | None = None
    iterations: int | None = None
    cpu_time: float | None = None
    distance: float | None = None
    """‖b̂ − b‖₂."""
    distance_lower_bound: float | None = None
    """No b̂ that fits is nearer than this, by a Farkas vector."""
    crossover_iterations: int | None = None
    wall_time: float | None = None
    message: str = ""
    fingerprint: str = ""
    """Stands for everything that decides the outcome, so that a run can be reused."""
    cpu_time_min: float | None = None
    cpu_time_max: float | None = None
    """With --repeat, where `cpu_time` is the median."""
    peak_memory: int | None = None
    """The bytes of the process that solved, imports included."""
    contradicts: str | None = None
    """A solver whose stronger answer to the same data shows this one to be wrong."""
    objective_error: float | None = None
    """|objective − optimum| / (1 + |optimum|), where the optimum is that without noise."""
    noise_norm: float | None = None
    """The 2-norm of the noise that was added to b."""
    noise_kind: str | None = None
    """How the noise was drawn and what it disturbed, in words."""
    stages: tuple[Stage, ...] = ()

    def record(self) -> dict[str, Any]:
        """For JSON."""
        return vars(self) | {"wrong": self.wrong, "stages": [vars(stage) for stage in self.stages]}

    @property
    def key(self) -> RunKey:
        return self.problem, self.solver, self.noise, self.seed

    @property
    def wrong(self) -> bool:
        return self.contradicts is not None

    @property
    def solved(self) -> bool:
        """Verified, and not wrong. A proof that added noise made b infeasible solves nothing."""
        is_of_noise = self.noise and self.status is Status.INFEASIBLE
        return self.verified and not (self.wrong or is_of_noise)

    @property
    def is_namesake(self) -> bool:
        """Whether the problem has the name of a catalogued one, but is some other model."""
        entry = catalogue().get(self.problem)
        return entry is not None and entry.rows != self.rows

    @property
    def case(self) -> tuple[str, float, int]:
        """What the solvers are compared on."""
        return self.problem, self.noise, self.seed

    @property
    def label(self) -> str:
        return label_of(self.key)

    @classmethod
    def of(
        cls,
        task: Task,
        attempt: Attempt,
        rank: int | None,
        fingerprint: str = "",
        optimum: float | None = None,
    ) -> "Run":
        problem, solution, verdict = task.instance.problem, attempt.solution, attempt.verdict
        least, greatest = attempt.cpu_range or (None, None)
        return cls(
            problem=problem.name,
            rows=problem.A.shape[0],
            columns=problem.columns_with_slacks,
            rank=rank,
            solver=task.solver,
            noise=task.noise,
            seed=task.seed,
            status=solution.status,
            verified=verdict.verified,
            evidence=verdict.evidence,
            objective=finite(verdict.objective),
            kkt_error=finite(verdict.kkt_error),
            gap=finite(verdict.gap),
            shift=finite(verdict.shift),
            iterations=solution.iterations,
            cpu_time=attempt.cpu_time,
            distance=finite(verdict.distance),
            distance_lower_bound=finite(verdict.distance_lower_bound),
            crossover_iterations=solution.crossover_iterations,
            wall_time=attempt.wall_time,
            message=attempt.message,
            fingerprint=fingerprint,
            cpu_time_min=least,
            cpu_time_max=greatest,
            peak_memory=attempt.peak_memory,
            objective_error=_relative_error(verdict.objective, optimum),
            noise_norm=finite(noise_norm(problem, task.noise, task.seed, task.noise_kind)),
            noise_kind=str(task.noise_kind) if task.noise else None,
            stages=solution.stages,
        )


def label_of(key: RunKey) -> str:
    problem, solver, noise, seed = key
    return f"{problem} ({solver}{f', noise {noise:g}, seed {seed}' if noise else ''})"


def _relative_error(value: float | None, truth: float | None) -> float | None:
    if value is None or truth is None:
        return None
    return finite(abs(value - truth) / (1 + abs(truth)))


def finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
