"""What a solver returns."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from pfmtrlp_cli.model.arrays import Vector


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
    """With `infeasible`, a Farkas vector over the rows. With `unbounded`, a ray from `x`."""
    iterations: int = 0
    message: str = ""

    def __post_init__(self) -> None:
        """Take a status by name and lists for vectors, as a plug-in solver may give them."""
        object.__setattr__(self, "status", Status(self.status))
        object.__setattr__(self, "iterations", int(self.iterations))
        for name in ("x", "y", "shift", "certificate"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=float))
