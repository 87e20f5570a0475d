"""What an answer's file says."""

from dataclasses import dataclass

from pfmtrlp_cli.model.arrays import Places
from pfmtrlp_cli.model.solution import Solution


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer:
    """All of it is a claim. A file with values and no status claims `optimal`."""

    format: str
    solution: Solution
    """The status, the numbers as written, and the iterations if the file counts them."""
    objective: float | None = None
    places: Places | None = None
    """Another solver's basis: a `core.lp.Place` for each column, and then for each row.

    A row with bounds that is AT_ZERO is on one of them, and its price tells which.
    """
    relative_rounding: float = 0.0
    absolute_rounding: float = 0.0
    """How far the format may move a number when it prints it."""
    notes: tuple[str, ...] = ()
    hint: str = ""
    """What may help if the answer has no evidence."""
