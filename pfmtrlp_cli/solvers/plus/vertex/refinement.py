"""Iterative refinement for linear programs (Gleixner, Steffy and Wolter, 2016).

Seen from a vertex, the bounds are its distances to them and the costs are its reduced costs.
Magnified until the worst fault has size one, that problem has the same optimal bases, and a
simplex code sees what its tolerances had hidden.
"""

import numpy as np

from pfmtrlp_cli.core.lp import Lp
from pfmtrlp_cli.core.vertex.vertex import Vertex
from pfmtrlp_cli.model.arrays import largest

# The rounding error of a magnified number this large is still below those tolerances. A larger
# cost is cut to it, and a bound that is further away is left out.
_REACH = 1e8


class Magnifier:
    def __init__(self, near: Lp) -> None:
        """A bound that `near` lacks is left out too, until the vertex reaches it."""
        self._far_lower, self._far_upper = np.isinf(near.lower_bounds), np.isinf(near.upper_bounds)
        self._primal = self._dual = 1.0

    def around(self, vertex: Vertex) -> Lp:
        """A side without faults keeps its last magnification."""
        lp, v, excess = vertex.lp, vertex.values, vertex.excess
        lower, upper = lp.lower_bounds, lp.upper_bounds
        self._primal = largest(excess) or self._primal
        self._dual = largest(vertex.gain) or self._dual
        d = np.clip(vertex.reduced_costs * (lower < upper) / self._dual, -_REACH, _REACH)
        v = np.where(excess == 0, np.clip(v, lower, upper), v)
        lower, upper = (lower - v) / self._primal, (upper - v) / self._primal
        lower[(lower < -_REACH) | (self._far_lower & (lower < 0))] = -np.inf
        upper[(upper > _REACH) | (self._far_upper & (upper > 0))] = np.inf
        c = d[: lp.n] + lp.A.transposed_times(d[lp.n :])
        return lp.changed(c=c, lower=lower, upper=upper)
