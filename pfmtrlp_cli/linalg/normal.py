"""The normal equations, for the methods that are defined on them."""

import math

import numpy as np

from pfmtrlp_cli.core.kkt.factored import factored
from pfmtrlp_cli.core.sparse import Matrix
from pfmtrlp_cli.core.watch import Watch
from pfmtrlp_cli.model.arrays import Sparse, Vector

# Gives an empty row a pivot, and is lost in any other.
_EMPTY_ROW_PIVOT = 1e-30


class NormalEquations:
    """Solves (A D Aᵀ + e I) y = r for an A of any rank. An empty row gets y = 0.

    Each method raises OutOfTimeError once the deadline has passed.
    """

    def __init__(self, A: Sparse, deadline: float = math.inf) -> None:
        A = A.tocsc()
        self._system = factored(Matrix.of(A), Watch(deadline), normal_only=True)
        self._nonempty = np.bincount(A.indices, minlength=A.shape[0]) > 0

    def factor(self, d: Vector, e: float = _EMPTY_ROW_PIVOT) -> None:
        """Raises FloatingPointError if the matrix is not finite."""
        self._system.factor(d, e)

    def solve(self, r: Vector) -> Vector:
        return self._system.solve(r * self._nonempty)[1]
