"""Sparse products without SciPy's wrappers, which cost more than a small product itself."""

import numpy as np
from scipy.sparse import _sparsetools

from pfmtrlp_cli.model.arrays import Indices, Sparse, Vector


class Rows:
    """A sparse matrix as the three arrays of CSR. Those of a CSC matrix give its transpose."""

    __slots__ = ("data", "height", "indices", "indptr", "width")

    def __init__(self, indptr: Indices, indices: Indices, data: Vector, width: int) -> None:
        self.indptr = indptr.astype(indices.dtype, copy=False)
        self.indices, self.data = indices, data
        self.height, self.width = len(indptr) - 1, width

    @classmethod
    def transpose_of(cls, A: Sparse) -> "Rows":
        return cls(A.indptr, A.indices, A.data, A.shape[0])

    def __matmul__(self, x: Vector) -> Vector:
        return self.add_product(x, np.zeros(self.height))

    def add_product(self, x: Vector, out: Vector) -> Vector:
        """out += self @ x, in place."""
        _sparsetools.csr_matvec(
            self.height, self.width, self.indptr, self.indices, self.data, x, out
        )
        return out

    def transposed_times(self, y: Vector) -> Vector:
        out = np.zeros(self.width)
        _sparsetools.csc_matvec(
            self.width, self.height, self.indptr, self.indices, self.data, y, out
        )
        return out

    def with_data(self, data: Vector) -> "Rows":
        """The same pattern with other entries."""
        return Rows(self.indptr, self.indices, data, self.width)

    def transposed(self) -> "Rows":
        """The transpose. Entries of one of its rows keep the order that they had here."""
        indptr = np.empty(self.width + 1, self.indices.dtype)
        indices, data = np.empty_like(self.indices), np.empty_like(self.data)
        _sparsetools.csr_tocsc(
            self.height, self.width, self.indptr, self.indices, self.data, indptr, indices, data
        )
        return Rows(indptr, indices, data, self.height)

    def summed(self, cancelled: float) -> "Rows":
        """With repeated entries, which must be adjacent, added up and zeros left out.

        A sum below the share `cancelled` of its terms is zero.
        """
        sizes = Rows(self.indptr.copy(), self.indices.copy(), np.abs(self.data), self.width)
        sums = Rows(self.indptr.copy(), self.indices.copy(), self.data.copy(), self.width)
        for matrix in (sizes, sums):
            _sparsetools.csr_sum_duplicates(
                self.height, self.width, matrix.indptr, matrix.indices, matrix.data
            )
        indptr, indices, data = sums.indptr, sums.indices, sums.data
        data[np.abs(data) <= cancelled * sizes.data] = 0.0
        _sparsetools.csr_eliminate_zeros(self.height, self.width, indptr, indices, data)
        return Rows(indptr, indices[: indptr[-1]], data[: indptr[-1]], self.width)

    def counts(self) -> Indices:
        return self.indptr[1:] - self.indptr[:-1]

    def entry_rows(self) -> Indices:
        return np.arange(self.height).repeat(self.counts())

    def take(self, rows: Indices) -> "Rows":
        """The matrix of these rows, in this order."""
        rows = rows.astype(self.indices.dtype, copy=False)
        indptr = np.zeros(len(rows) + 1, self.indices.dtype)
        np.cumsum(self.indptr[rows + 1] - self.indptr[rows], out=indptr[1:])
        indices, data = np.empty(indptr[-1], indptr.dtype), np.empty(indptr[-1])
        _sparsetools.csr_row_index(
            len(rows), rows, self.indptr, self.indices, self.data, indices, data
        )
        return Rows(indptr, indices, data, self.width)

    def dense(self) -> Vector:
        array = np.zeros((self.height, self.width))
        _sparsetools.csr_todense(
            self.height, self.width, self.indptr, self.indices, self.data, array
        )
        return array
