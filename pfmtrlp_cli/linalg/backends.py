"""Three ways to factor ADAᵀ + E, and the choice between them from the pattern of A."""

from typing import Protocol

import numpy as np
from scipy.linalg import blas, lapack

from pfmtrlp_cli.base.limits import DENSE_BYTES
from pfmtrlp_cli.linalg.cholmod import SparseCholesky
from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.linalg.products import Products
from pfmtrlp_cli.model.arrays import Indices, Vector

# BLAS does about this many flops in the time of one indexed product, its share of set-up included.
_FLOPS_PER_PRODUCT = 100
# Up to this many flops, dense algebra is over before a sparse analysis would be.
_FREE_FLOPS = 2e5
# A dense column has at least this many entries, and this many times the mean.
_DENSE_COUNT, _DENSE_RATIO = 50, 8
# Each dense column costs one solve for each factorisation, so there cannot be many.
_MOST_DENSE = 200
# The sparse part alone may be singular. This share of the dense part's diagonal is added to it,
# which splits the sixteen digits between that perturbation and cancellation.
_BORROWED_DIAGONAL = 1e-10


class Backend(Protocol):
    """Factors M + boost × diag(M), with M = A diag(d) Aᵀ + diag(e)."""

    factor_flops: float
    solve_flops: float

    def factor(self, d: Vector, e: Vector | float, boost: float) -> bool:
        """False if a pivot fails."""

    def solve(self, rhs: Vector) -> Vector:
        """A new array, from the last factorisation."""


def choose_backend(At: Rows) -> Backend:
    n, m = At.height, At.width
    counts = At.counts().astype(float)
    products = counts * (counts + 1) / 2
    dense = counts > max(_DENSE_COUNT, _DENSE_RATIO * counts.sum() / max(n, 1))
    if not (dense.sum() <= _MOST_DENSE and products[dense].sum() > products[~dense].sum()):
        dense[:] = False
    sparse_work = products[~dense].sum() + m * dense.sum()
    fits = 8 * m * (2 * n + m) <= DENSE_BYTES.value
    if fits and m * m * (n + m / 3) <= _FREE_FLOPS + _FLOPS_PER_PRODUCT * sparse_work:
        return DenseBackend(At)
    return SplitBackend(At, np.flatnonzero(dense)) if dense.any() else SparseBackend(At)


class DenseBackend:
    """BLAS forms the matrix and LAPACK factors it."""

    def __init__(self, At: Rows) -> None:
        n, m = At.height, At.width
        self._At = At.dense()
        self._scaled = np.empty_like(self._At)
        self._matrix = np.zeros((m, m), order="F")
        self._diagonal = self._matrix.reshape(-1, order="F")[:: m + 1]
        self.factor_flops = m * m * (n + m / 3) / 4  # at BLAS speed
        self.solve_flops = 2.0 * m * m

    def factor(self, d: Vector, e: Vector | float, boost: float) -> bool:
        if self._scaled.size:
            np.multiply(self._At, np.sqrt(d)[:, None], out=self._scaled)
            blas.dsyrk(1.0, self._scaled.T, c=self._matrix, lower=1, overwrite_c=1)
        else:
            self._matrix[:] = 0.0
        self._diagonal += e
        self._diagonal *= 1 + boost
        return not lapack.dpotrf(self._matrix, lower=1, clean=0, overwrite_a=1)[1]

    def solve(self, rhs: Vector) -> Vector:
        return lapack.dpotrs(self._matrix, rhs, lower=1)[0] if len(rhs) else rhs.copy()


class SparseBackend:
    """The pattern is analysed once; each factorisation only refills its values."""

    def __init__(self, At: Rows) -> None:
        products = Products.of(At)
        self._entries, self._diagonal = products.values, products.indptr[:-1]
        self._cholesky = SparseCholesky(products.indptr, products.indices)
        counts = self._cholesky.column_counts
        self.factor_flops = float(counts @ counts) + 2 * len(self._entries.data)
        self.solve_flops = 4 * float(counts.sum())

    def factor(self, d: Vector, e: Vector | float, boost: float) -> bool:
        values = self._cholesky.values
        values.fill(0.0)
        self._entries.add_product(d, values)
        values[self._diagonal] = (values[self._diagonal] + e) * (1 + boost)
        return self._cholesky.factor()

    def solve(self, rhs: Vector) -> Vector:
        return self._cholesky.solve(rhs)


class SplitBackend:
    """Keeps dense columns U out of the sparse factor of S, by the Woodbury identity:

    (S + UUᵀ)⁻¹ = S⁻¹ − S⁻¹U (I + UᵀS⁻¹U)⁻¹ UᵀS⁻¹.
    """

    def __init__(self, At: Rows, dense: Indices) -> None:
        self._dense, self._rest = dense, np.delete(np.arange(At.height), dense)
        self._columns = At.take(dense).dense()
        self._sparse = SparseBackend(At.take(self._rest))
        self._solved = np.empty_like(self._columns)  # (S⁻¹U)ᵀ
        self._capacitance = np.eye(len(dense))
        self.factor_flops = self._sparse.factor_flops + len(dense) * self._sparse.solve_flops
        self.solve_flops = self._sparse.solve_flops + 4 * self._columns.size

    def factor(self, d: Vector, e: Vector | float, boost: float) -> bool:
        Ut = self._columns * np.sqrt(d[self._dense])[:, None]
        borrowed = (_BORROWED_DIAGONAL + boost) * np.einsum("ki,ki->i", Ut, Ut)
        if not self._sparse.factor(d[self._rest], e + borrowed, boost):
            return False
        for solved, column in zip(self._solved, Ut, strict=True):
            solved[:] = self._sparse.solve(column)
        capacitance = Ut @ self._solved.T + np.eye(len(Ut))
        self._capacitance, failed = lapack.dpotrf(capacitance, lower=1, clean=0)
        return not failed

    def solve(self, rhs: Vector) -> Vector:
        weights = lapack.dpotrs(self._capacitance, self._solved @ rhs, lower=1)[0]
        return self._sparse.solve(rhs) - weights @ self._solved
