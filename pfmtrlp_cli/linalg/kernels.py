"""Products and sums without the wrappers that cost more than a small product itself."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg.blas import daxpy, ddot

from pfmtrlp_cli.linalg.routines import routines
from pfmtrlp_cli.model.arrays import Dense, Indices, Sparse, Vector

# OpenBLAS wakes its threads for a sum of more than 10,000 entries. They then spin, and take the
# cores from CHOLMOD, which has another BLAS.
_PIECE = 8192


def along(start: Vector, length: float, step: Vector) -> Vector:
    """start + length × step, in one pass."""
    return add_multiple(start.copy(), length, step)


def add_multiple(total: Vector, length: float, step: Vector) -> Vector:
    """total += length × step, in place."""
    size = len(step)
    if 0 < size <= _PIECE:
        return daxpy(step, total, size, length)
    for at in range(0, size, _PIECE):
        total = daxpy(step, total, min(_PIECE, size - at), length, offx=at, offy=at)
    return total


def dot(a: Vector, b: Vector) -> float:
    """On short vectors, BLAS called directly takes half the time of NumPy."""
    return ddot(a, b) if 0 < len(a) <= _PIECE else float(a.dot(b))


class Rows:
    """A sparse matrix as the three arrays of CSR. Those of a CSC matrix give its transpose."""

    __slots__ = ("data", "height", "indices", "indptr", "width")

    def __init__(self, indptr: Indices, indices: Indices, data: Vector, width: int) -> None:
        self.indptr = indptr if indptr.dtype is indices.dtype else indptr.astype(indices.dtype)
        self.indices, self.data = indices, data
        self.height, self.width = len(indptr) - 1, width

    @classmethod
    def transpose_of(cls, A: Sparse) -> "Rows":
        return cls(A.indptr, A.indices, A.data, A.shape[0])

    def __matmul__(self, x: Vector) -> Vector:
        out = np.zeros(self.height)
        routines.csr_matvec(self.height, self.width, self.indptr, self.indices, self.data, x, out)
        return out

    def add_product(self, x: Vector, out: Vector) -> Vector:
        """out += self @ x, in place."""
        routines.csr_matvec(self.height, self.width, self.indptr, self.indices, self.data, x, out)
        return out

    def transposed_times(self, y: Vector) -> Vector:
        return self.add_transposed_product(y, np.zeros(self.width))

    def add_transposed_product(self, y: Vector, out: Vector) -> Vector:
        """out += selfᵀ @ y, in place."""
        routines.csc_matvec(self.width, self.height, self.indptr, self.indices, self.data, y, out)
        return out

    def with_data(self, data: Vector) -> "Rows":
        """The same pattern with other entries."""
        return Rows(self.indptr, self.indices, data, self.width)

    def with_identity(self, index: type[np.signedinteger[Any]]) -> "Rows":
        """With the identity matrix below it, and with indices of this type."""
        own = np.arange(self.width, dtype=index)
        indptr = np.concatenate([self.indptr, len(self.data) + 1 + own], dtype=index)
        indices = np.concatenate([self.indices, own], dtype=index)
        return Rows(indptr, indices, np.concatenate([self.data, np.ones(self.width)]), self.width)

    def transposed(self) -> "Rows":
        """The transpose. Entries of one of its rows keep the order that they had here."""
        indptr = np.empty(self.width + 1, self.indices.dtype)
        indices, data = np.empty_like(self.indices), np.empty_like(self.data)
        routines.csr_tocsc(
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
            routines.csr_sum_duplicates(
                self.height, self.width, matrix.indptr, matrix.indices, matrix.data
            )
        indptr, indices, data = sums.indptr, sums.indices, sums.data
        data[np.abs(data) <= cancelled * sizes.data] = 0.0
        routines.csr_eliminate_zeros(self.height, self.width, indptr, indices, data)
        return Rows(indptr, indices[: indptr[-1]], data[: indptr[-1]], self.width)

    def counts(self) -> Indices:
        return self.indptr[1:] - self.indptr[:-1]

    def entry_rows(self) -> Indices:
        return np.arange(self.height).repeat(self.counts())

    def take(self, rows: Indices) -> "Rows":
        """The matrix of these rows, in this order."""
        indptr = np.zeros(len(rows) + 1, self.indices.dtype)
        np.add.accumulate(self.indptr[1:][rows] - self.indptr[rows], 0, indptr.dtype, indptr[1:])
        rows = rows.astype(indptr.dtype, copy=False)
        indices, data = np.empty(indptr[-1], indptr.dtype), np.empty(indptr[-1])
        routines.csr_row_index(len(rows), rows, self.indptr, self.indices, self.data, indices, data)
        return Rows(indptr, indices, data, self.width)

    def dense(self) -> Dense:
        return self.add_to(np.zeros((self.height, self.width)))

    def add_to(self, array: Dense) -> Dense:
        """array += self, in place. The array is in C order."""
        routines.csr_todense(self.height, self.width, self.indptr, self.indices, self.data, array)
        return array

    def count_product(self, right: "Rows") -> int:
        """The entries of self @ right, if none cancels."""
        return routines.csr_matmat_maxnnz(
            self.height, right.width, self.indptr, self.indices, right.indptr, right.indices
        )

    def product(self, right: "Rows", out: "Rows") -> "Rows":
        """self @ right, unsorted and without zeros, in the arrays of `out`. Only if PRIVATE."""
        routines.csr_matmat(
            *(self.height, right.width, self.indptr, self.indices, self.data),
            *(right.indptr, right.indices, right.data, out.indptr, out.indices, out.data),
        )
        end = out.indptr[-1]
        return Rows(out.indptr, out.indices[:end], out.data[:end], right.width)

    def as_scipy(self) -> sparse.csr_array:
        shape = self.height, self.width
        return sparse.csr_array((self.data, self.indices, self.indptr), shape=shape)
