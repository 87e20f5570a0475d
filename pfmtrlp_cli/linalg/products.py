"""A D Aᵀ + E as a sparse product, in memory that follows A and the result."""

from typing import Any

import numpy as np
from scipy import sparse

from pfmtrlp_cli.linalg.kernels import Rows, dot
from pfmtrlp_cli.linalg.routines import PRIVATE
from pfmtrlp_cli.model.arrays import Indices, Vector

# A sample of rows with this many products for each entry of A gives the size within a few percent.
_SAMPLED_PRODUCTS = 10


def count_products(At: Rows) -> float:
    """The multiplications for one triangle of A D Aᵀ."""
    counts = At.counts().astype(float)
    return (dot(counts, counts) + len(At.data)) / 2


def estimated_entries(A: Rows, At: Rows, products: float) -> float:
    """About the entries in one triangle of A D Aᵀ, from evenly spaced rows of it."""
    if not len(A.data):
        return A.height
    stride = 1 + int(2 * products / (_SAMPLED_PRODUCTS * len(A.data)))
    sample = A if stride == 1 else A.take(np.arange(0, A.height, stride))
    return (sample.count_product(At) / sample.height + 1) * A.height / 2


class Triangle:
    """Row i of the result has the entries (i, k) with k ≥ i, in no order and without zeros."""

    def __init__(self, At: Rows) -> None:
        """From Aᵀ with sorted indices."""
        m, n, count = At.width, At.height, len(At.data) + At.width
        index: Any = np.int32 if max(2 * count, count_products(At) + m) < 2**31 else np.int64
        # The product is [A I] diag(d, e) [A I]ᵀ.
        self._whole = whole = At.with_identity(index)
        indptr, rows, data = whole.indptr, whole.indices, whole.data
        self._weights, self._n = np.empty(n + m), n

        # Each entry aᵢⱼ multiplies its column from itself down. These tails overlap, so each has
        # its own start and end among the pointers, and every second "row" is never read.
        by_row = self._whole.with_data(np.arange(count, dtype=index)).transposed()
        entry, self._column = by_row.data.view(index), by_row.indices.astype(np.intp)
        pointers = np.empty(2 * count, dtype=index)
        pointers[::2], pointers[1::2] = entry, indptr[self._column + 1]
        self._tails, self._entries = Rows(pointers, rows, data, m), data[entry]
        tail_of = np.arange(0, 2 * count, 2, dtype=index)
        self._left = Rows(by_row.indptr, tail_of, np.ones(count), self._tails.height)
        size = self._left.count_product(self._tails) if PRIVATE else 0
        self._out = Rows(np.zeros(m + 1, index), np.empty(size, index), np.empty(size), m)

    def pattern(self) -> Rows:
        """The result if nothing cancels. The next call overwrites it, as it does any result."""
        ones = np.ones(len(self._entries))
        return self._product(ones, ones)

    def at(self, d: Vector, e: Vector | float) -> Rows:
        self._weights[: self._n], self._weights[self._n :] = d, e
        left = self._weights.take(self._column, out=self._left.data, mode="clip")
        left *= self._entries
        return self._product(left, self._tails.data)

    def _product(self, left: Vector, right: Vector) -> Rows:
        if PRIVATE:
            return self._left.with_data(left).product(self._tails.with_data(right), self._out)
        whole = self._whole.with_data(right).as_scipy()
        weighted = Rows(self._left.indptr, self._column, left, whole.shape[0]).as_scipy()
        upper = sparse.triu(weighted @ whole, format="csr")
        return Rows(upper.indptr, upper.indices, upper.data, whole.shape[1])


class SortedTriangle:
    """The lower triangle in CSC form, with one sorted pattern for all d and e."""

    def __init__(self, At: Rows) -> None:
        self._triangle = Triangle(At)
        pattern = self._triangle.pattern()
        places: Any = np.arange(len(pattern.indices), dtype=pattern.indices.dtype)
        self._sorted = pattern.with_data(places).transposed().transposed()
        self.indptr, self.indices = self._sorted.indptr, self._sorted.indices
        self._order = self._sorted.data.astype(np.intp)

    def fill(self, d: Vector, e: Vector | float, values: Vector) -> None:
        found = self._triangle.at(d, e)
        if len(found.data) == len(values):
            found.data.take(self._order, out=values, mode="clip")
        else:  # some entries have cancelled
            values.fill(0.0)
            values[_keys(self._sorted).searchsorted(_keys(found))] = found.data


def _keys(matrix: Rows) -> Indices:
    return matrix.entry_rows() * matrix.width + matrix.indices
