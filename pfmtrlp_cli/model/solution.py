"""What a solver returns."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from pfmtrlp_cli.model.arrays import Mask, Vector
from pfmtrlp_cli.model.diagnosis import Diagnosis


class Status(StrEnum):
    OPTIMAL = "optimal"
    REPAIRED = "repaired"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    STALLED = "stalled"
    ERROR = "error"

    @property
    def is_solved(self) -> bool:
        return self in (Status.OPTIMAL, Status.REPAIRED)

    @property
    def is_answer(self) -> bool:
        """Whether it says something about the problem, and not only about the solver."""
        return self.is_solved or self in (Status.INFEASIBLE, Status.UNBOUNDED)


@dataclass(frozen=True)
class Limit:
    """What a row or a column demands, as in `CAP <= 40`."""

    kind: str
    name: str
    relation: str
    value: float


@dataclass(frozen=True)
class Stage:
    """One part of a solve, as it ran."""

    name: str
    by: str
    """`pfmtrlp` or `highs`."""
    iterations: int
    cpu_time: float
    outcome: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """A solver's claim, in the problem's own rows, columns and sense. The verifier judges it."""

    status: Status
    x: Vector | None = None
    y: Vector | None = None
    """∂objective/∂rhs for each row."""
    shift: Vector | None = None
    """b̂ − b, if the solver moved b. With `infeasible`, the move that would be needed."""
    certificate: Vector | None = None
    """With `infeasible`, a Farkas vector. With `unbounded`, a ray from `x`."""
    iterations: int | None = None
    """None if the solver does not say."""
    message: str = ""
    repair_certificate: Vector | None = None
    """The Farkas vector that shows b to need its shift."""
    basis: Mask | None = None
    """At a vertex, which columns and then which rows are basic."""
    crossover_iterations: int | None = None
    crossover_note: str = ""
    """The steps from the interior point to the vertex, in words."""
    diagnosis: Diagnosis | None = None
    own_seconds: tuple[float, float] | None = None
    """A built-in rival's CPU and wall time without our conversion of the problem."""
    stages: tuple[Stage, ...] = ()
    norm: int = 2
    """The norm, 1 or 2, in which `shift` is claimed to be the least."""
    own_memory: int | None = None
    """The peak bytes of a program that ran as the solver."""

    @property
    def farkas(self) -> Vector | None:
        """The proof that no x fits b as given, whatever was done about it."""
        return self.certificate if self.status is Status.INFEASIBLE else self.repair_certificate

    @property
    def evidence(self) -> Vector | None:
        """The certificate to show: that of the status, or else that of the repair."""
        return self.repair_certificate if self.certificate is None else self.certificate

    def misshapen(self, m: int, n: int) -> str:
        """Which vector does not suit a problem with m rows and n columns. Empty if all do."""
        certificate = n if self.status is Status.UNBOUNDED else m
        sizes = {"x": n, "y": m, "shift": m, "certificate": certificate, "repair_certificate": m}
        for name, size in (*sizes.items(), ("basis", n + m)):
            vector = getattr(self, name)
            if vector is not None and np.shape(vector) != (size,):
                return f"the solver's {name} has shape {np.shape(vector)}, not ({size},)"
        return ""

    def __post_init__(self) -> None:
        """Take a status by name and lists for vectors, as a plug-in solver may give them."""
        object.__setattr__(self, "status", Status(self.status))
        if self.iterations is not None:
            object.__setattr__(self, "iterations", int(self.iterations))
        for name in ("x", "y", "shift", "certificate", "repair_certificate"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=float))
