"""What a solver is told, and what it may tell while it runs."""

import math
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.model.solution import Status

# Ten times the paper's noise: a b that must move further is a modelling error until the user says.
DEFAULT_MAX_SHIFT = 1e-4
# A repair may gather the noise of many rows into one.
_SHIFT_PER_NOISE = 100


@dataclass(frozen=True)
class Trial:
    """One trial step. Solvers without a time step leave `dt` and `rho` out."""

    phase: str
    iteration: int
    primal_residual: float
    dual_residual: float
    mu: float
    dt: float | None = None
    rho: float | None = None
    accepted: bool = True


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Options for any solver. None leaves the solver's own default in place."""

    tol: float | None = None
    max_iter: int | None = None
    time_limit: float | None = None
    max_shift: float = DEFAULT_MAX_SHIFT
    threads: int = 1
    log: Callable[[Trial], None] | None = field(default=None, compare=False)
    allow_large_shift: bool = False
    """Whether a shift within `max_shift` stands even if it is large beside the model's numbers."""
    crossover: bool = False
    """Whether PFMTRLP+ is finished at a vertex."""
    simplex_first: bool = False
    """Whether HiGHS's simplex method may then have a short try at a very slow problem."""
    norm: int = 2
    """PFMTRLP+ repairs b by the least shift in this norm, 1 or 2."""
    options: dict[str, Any] = field(default_factory=dict, hash=False)
    """What stands in brackets after the solver's name, but for the label."""

    def __post_init__(self) -> None:
        for name in ("tol", "time_limit"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Real) and 0 < float(value) < math.inf):
                raise InputError(f"{name} must be a positive number, not {value!r}")
        for name in ("max_iter", "threads"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Integral) and int(value) > 0):
                raise InputError(f"{name} must be a positive integer, not {value!r}")
        if self.norm not in (1, 2) or isinstance(self.norm, bool):
            raise InputError(f"norm must be 1 or 2, not {self.norm!r}")
        shift: object = self.max_shift
        if not (isinstance(shift, Real) and 0 <= float(shift) < math.inf):
            raise InputError(f"max_shift must be zero or a positive number, not {shift!r}")

    def with_max_shift(self, max_shift: float | None, noise: float = 0.0) -> "Settings":
        """With the user's limit on the shift, or else the default for the noise that was added."""
        default = max(DEFAULT_MAX_SHIFT, _SHIFT_PER_NOISE * noise)
        return replace(
            self,
            max_shift=default if max_shift is None else max_shift,
            allow_large_shift=max_shift is not None or noise > 0,
        )

    def with_options(self, fields: Mapping[str, Any], options: Mapping[str, Any]) -> "Settings":
        """With the `fields` that a solver's options set, and the `options` that it is handed."""
        for name, value in fields.items():
            is_switch = isinstance(getattr(Settings, name), bool)
            if isinstance(value, bool) != is_switch:
                kind = "true or false" if is_switch else "a number"
                raise InputError(f"{name} must be {kind}, not {value!r}")
        allowed = self.allow_large_shift or "max_shift" in fields
        return replace(self, **fields, options=dict(options), allow_large_shift=allowed)

    def deadline(self) -> float:
        """The `time.monotonic()` at which a solve that starts now must stop."""
        return time.monotonic() + (self.time_limit or math.inf)


ANY_SHIFT = Settings().with_max_shift(sys.float_info.max)
"""For judging an answer apart from the question whether its shift is allowed."""


def limit_reached(iterations: int, max_iter: int, deadline: float) -> Status | None:
    if iterations >= max_iter:
        return Status.ITERATION_LIMIT
    return Status.TIME_LIMIT if time.monotonic() > deadline else None
