"""Iterative refinement for linear programs (Gleixner, Steffy and Wolter, 2016).

Seen from a vertex, the bounds are its distances to them and the costs are its reduced costs.
Magnified until the worst fault has size one, that problem has the same optimal bases, and HiGHS
sees what its tolerances had hidden.
"""

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.solvers.crossover.vertex import Vertex

# The rounding error of a magnified number this large is still below HiGHS's tolerances. A larger
# cost is cut to it, and a bound that is further away is left out.
_REACH = 1e8


class Magnifier:
    def __init__(self) -> None:
        self._primal = self._dual = 1.0

    def around(self, vertex: Vertex) -> tuple[Vector, Vector, Vector]:
        """The costs and bounds. A side without faults keeps its last magnification."""
        form, n = vertex.form, vertex.form.n
        self._primal = largest(vertex.excess) or self._primal
        self._dual = largest(vertex.gain) or self._dual
        v = np.where(vertex.excess == 0, np.clip(vertex.v, form.lower, form.upper), vertex.v)
        lower, upper = (form.lower - v) / self._primal, (form.upper - v) / self._primal
        lower[(lower < -_REACH) | (form.far_lower & (lower < 0))] = -np.inf
        upper[(upper > _REACH) | (form.far_upper & (upper > 0))] = np.inf
        d = np.clip(vertex.d * (form.lower < form.upper) / self._dual, -_REACH, _REACH)
        return d[:n] + form.At @ d[n:], lower, upper
