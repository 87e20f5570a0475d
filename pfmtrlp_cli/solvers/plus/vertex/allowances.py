"""When the data give way: to rounding error, to their own last digits, and in a repair."""

from dataclasses import dataclass, replace

import numpy as np

from pfmtrlp_cli.core.vertex.equations import SingularError
from pfmtrlp_cli.core.vertex.rounding import VISIBLE
from pfmtrlp_cli.core.vertex.vertex import Vertex
from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.rounding import LAST_DIGITS, ROUNDING
from pfmtrlp_cli.solvers.plus.vertex.pivots import Stuck, Unblocked


@dataclass(frozen=True, eq=False)
class Allowance:
    """How the data may differ from the scaled problem's. None stands for zeros.

    Each method makes the least further change that removes a fault which no pivot can.
    """

    units: Vector
    allowed_violation: Vector | None = None
    row_offsets: Vector | None = None
    """Ax − r, where the rows agree only up to rounding or a repair."""
    cost_offsets: Vector | None = None
    """What is added to c, where a ray gains only by rounding."""

    def with_repair(self, vertex: Vertex, conflict: Stuck, row_weights: Vector) -> "Allowance":
        """b moves straight across the hyperplane of y, with each row in units of its weight."""
        if conflict.excess <= _rounding_error(vertex, conflict):
            return self.with_rounded_rows(vertex, conflict)
        shares = conflict.y * (row_weights / self.units[vertex.lp.n :]) ** 2
        return self._with_moved_rows(conflict, shares)

    def with_rounded_rows(self, vertex: Vertex, conflict: Stuck) -> "Allowance":
        """Each row takes its share by the size of its terms."""
        return self._with_moved_rows(conflict, np.sign(conflict.y) * vertex.row_terms)

    def with_last_digits(self, vertex: Vertex, conflict: Stuck) -> "Allowance | None":
        """None unless equations that depend on each other disagree only as written numbers must.

        That is by little beside each equation's terms, and in the user's units too.
        """
        if not conflict.is_dependency:
            return None
        lp = vertex.lp
        terms = np.concatenate([np.zeros(lp.n), vertex.row_terms])
        allowed = np.minimum(LAST_DIGITS * terms, VISIBLE / self.units)
        allowed *= lp.lower_bounds == lp.upper_bounds
        most = np.abs(conflict.y) @ allowed[lp.n :]
        if not _rounding_error(vertex, conflict) < conflict.excess <= most:
            return None
        if self.allowed_violation is not None:
            allowed = np.maximum(allowed, self.allowed_violation)
        return replace(self.with_rounded_rows(vertex, conflict), allowed_violation=allowed)

    def with_rounded_costs(self, vertex: Vertex, descent: Unblocked) -> "Allowance":
        """Each cost takes its share by the size of its terms."""
        shares = np.sign(descent.ray) * vertex.column_terms
        costs, units = shares * descent.gain / (shares @ descent.ray), self.units[: vertex.lp.n]
        if not largest(costs / units) <= LAST_DIGITS * largest(vertex.lp.c / units):
            raise SingularError  # the gain is real, and the row that ends it is lost in rounding
        return replace(self, cost_offsets=_sum(self.cost_offsets, costs))

    def _with_moved_rows(self, conflict: Stuck, shares: Vector) -> "Allowance":
        moves = -shares * conflict.excess / (shares @ conflict.y)
        return replace(self, row_offsets=_sum(self.row_offsets, moves))


def _rounding_error(vertex: Vertex, conflict: Stuck) -> float:
    return float(ROUNDING * np.abs(conflict.y) @ vertex.row_terms)


def _sum(offsets: Vector | None, more: Vector) -> Vector:
    return more if offsets is None else offsets + more
