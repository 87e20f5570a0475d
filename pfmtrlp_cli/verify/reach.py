"""How large each row and column of a model can be expected to be, whatever its units."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pfmtrlp_cli.model.arrays import Indices, Sparse, Vector, largest_by
from pfmtrlp_cli.model.units import natural_units
from pfmtrlp_cli.verify.limits import REACH


class Reach:
    """Each vector has an entry for each row and then each column."""

    def __init__(self, A: Sparse) -> None:
        self._A = A

    @cached_property
    def units(self) -> Vector:
        return np.concatenate(natural_units(self._A, 0.0))

    def of_values(self, bounds: Vector) -> Vector:
        return self._beyond(bounds / self.units) * self.units

    def of_prices(self, costs: Vector) -> Vector:
        return self._beyond(costs * self.units) / self.units

    def _beyond(self, sizes: Vector) -> Vector:
        """Parts of a model that share no entry cannot be compared with each other."""
        return REACH * largest_by(self._parts, np.abs(sizes), len(sizes))[self._parts]

    @cached_property
    def _parts(self) -> Indices:
        A, (m, n) = self._A, self._A.shape
        starts = np.concatenate([np.zeros(m, A.indptr.dtype), A.indptr])
        graph = sparse.csr_array((A.data, A.indices, starts), shape=(m + n, m + n))
        return np.asarray(connected_components(graph, connection="weak")[1])
