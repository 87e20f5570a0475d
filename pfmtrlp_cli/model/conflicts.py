"""Why a model is infeasible, fault by fault."""

from dataclasses import dataclass

from pfmtrlp_cli.model.solution import Limit


@dataclass(frozen=True)
class Conflict:
    members: tuple[Limit, ...]
    """They cannot all hold, though any fewer can. Those that weigh most come first."""
    amount: float
    """The least that one of its rows would have to move to end it."""


@dataclass(frozen=True)
class Conflicts:
    found: tuple[Conflict, ...] = ()
    """No two share a row. The one that misses by most comes first."""
    is_complete: bool | None = None
    """Whether the model can be solved without their rows. None if none were sought."""
    has_stalled: bool = False
    """Whether it was the numbers that ended the search early, and not the time."""

    @property
    def first(self) -> tuple[Limit, ...]:
        return self.found[0].members if self.found else ()
