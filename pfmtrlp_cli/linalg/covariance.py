"""The covariance of noisy variables that must meet Ev = 0, without a dense matrix.

With H the diagonal matrix that is one for a variable with unit noise and zero for one with no
prior at all, it is the first block of the inverse of K = [H Eᵀ; E 0]. E is in echelon form, and
each row makes a 2 × 2 pivot with its own pivot variable. Every set of such pivots is nonsingular,
so the order is chosen for fill alone, and nothing needs to be regularised.
"""

import numpy as np
from scipy import sparse

from pfmtrlp_cli.core.ldl.pairs import PairFactor
from pfmtrlp_cli.core.ordering.choice import quick_order
from pfmtrlp_cli.core.ordering.graph import Graph
from pfmtrlp_cli.core.sparse import Matrix
from pfmtrlp_cli.core.watch import Watch
from pfmtrlp_cli.model.arrays import Indices, Mask, Sparse, Vector


class Covariance:
    """Row i of E has its pivot in column pivots[i]. A variable with no noise must be a pivot."""

    def __init__(self, E: Sparse, pivots: Indices, is_noisy: Mask, watch: Watch) -> None:
        entries, n = sparse.coo_array(E), E.shape[1]
        rank = _ranks(pivots[entries.row], entries.col, n, watch)
        self._places, self._E = 2 * rank, E
        self._row_places = self._places[pivots] + 1

        diagonal = np.zeros(2 * n)
        diagonal[self._places] = is_noisy
        diagonal[1::2] = -1.0  # a variable that is no pivot is paired with a placeholder
        diagonal[self._row_places] = 0.0
        places = self._row_places[entries.row], self._places[entries.col]
        half = sparse.csc_array((entries.data, places), shape=(2 * n, 2 * n))
        self._K = sparse.csc_array(half + half.T + sparse.diags_array(diagonal))
        self._factor = PairFactor(Matrix.of(self._K), watch)

    def variances(self) -> tuple[Vector, Vector]:
        """Of each variable, and of the correction that the rows make to a noisy one.

        The two add up to one. Each is computed by itself, so that a small one keeps its digits.
        """
        K, (diagonal, inverse) = self._K.tocoo(), self._factor.selected_inverse()
        is_coupling = K.row < K.col
        variable = np.where(K.row % 2, K.col, K.row)[is_coupling]
        corrections = np.bincount(variable, (K.data * inverse)[is_coupling], len(diagonal))
        return diagonal[self._places].clip(min=0.0), corrections[self._places].clip(0.0, 1.0)

    def correction(self, noise: Vector) -> Vector:
        """What least squares takes from this noise, so that it meets the rows."""
        right = np.zeros(self._K.shape[0])
        right[self._places] = noise
        return self._factor.solve(right)[self._row_places] @ self._E


def _ranks(tails: Indices, heads: Indices, size: int, watch: Watch) -> Indices:
    """The place of each node in an order with little fill, for the graph with these edges."""
    edges = sparse.csc_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))
    elimination = quick_order(Graph.of(sparse.csc_array(edges + edges.T)), watch)
    assert elimination is not None  # it has no limit to run into
    return np.argsort(elimination.arrays()[0])
