"""What a solve may take over from that of a similar problem."""

from dataclasses import dataclass

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.sensitivity import Basis


@dataclass(frozen=True, eq=False)
class Start:
    basis: Basis
    shift: Vector | None = None
    """The repair that it was found for, if any."""
    farkas: Vector | None = None
    """The proof that the repair was needed."""
