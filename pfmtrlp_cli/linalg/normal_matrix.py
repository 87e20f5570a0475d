"""Ways to factor A D Aᵀ + E: with a dense or a sparse factor, and with dense columns apart."""

import math
from abc import ABC, abstractmethod
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from pfmtrlp_cli.linalg import costs
from pfmtrlp_cli.linalg.cholmod import SparseFactor
from pfmtrlp_cli.linalg.costs import Cost
from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.linalg.products import SortedTriangle, Triangle, count_products, estimated_entries
from pfmtrlp_cli.linalg.stored_products import MOST_STORED, StoredTriangle
from pfmtrlp_cli.model.arrays import Dense, Indices, Vector

# BLAS gets A in dense pieces of at most this many entries, 32 MB.
_PIECE = 2**22
# Without its dense columns the matrix may be singular. This share of their diagonal is added to
# it, which splits the sixteen digits between that perturbation and cancellation.
_BORROWED_DIAGONAL = 1e-10


class ProductSize(NamedTuple):
    """The size of one triangle of A D Aᵀ, and of the work to form it."""

    rows: int
    entries_of_A: int
    products: float
    entries: float

    @classmethod
    def of(cls, A: Rows, At: Rows) -> "ProductSize":
        products = count_products(At)
        return cls(A.height, len(A.data), products, estimated_entries(A, At, products))

    @property
    def is_stored(self) -> bool:
        return self.products + self.rows <= MOST_STORED

    @property
    def forming(self) -> Cost:
        if self.is_stored:
            return costs.stored_products(self.products, self.entries)
        return costs.sparse_product(self.entries_of_A, self.products, self.entries)


class NormalMatrix(ABC):
    """Factors M + boost × diag(M), with M = A diag(d) Aᵀ + diag(e)."""

    cost: Cost

    def reorder(self) -> None:  # noqa: B027
        """Look for a better ordering, now that this is the one to be used."""

    @abstractmethod
    def factor(self, d: Vector, e: Vector | float, boost: float) -> bool:
        """False if a pivot fails."""

    @abstractmethod
    def solve(self, rhs: Vector) -> Vector:
        """A new array, from the last factorisation."""


class DenseCholesky:
    """Write the lower triangle to `matrix`, then call `factor`."""

    def __init__(self, size: int) -> None:
        self.matrix = np.zeros((size, size), order="F")
        self.diagonal = self.matrix.reshape(-1, order="F")[:: size + 1]

    def factor(self) -> bool:
        failed = lapack.dpotrf(self.matrix, lower=1, clean=0, overwrite_a=1)[1]
        return not failed and math.isfinite(self.diagonal.sum())  # OpenBLAS lets NaN through

    def solve(self, rhs: Vector) -> Vector:
        """LAPACK's dpotrs takes twice as long: it goes through the routines for matrices."""
        if not len(rhs):
            return rhs.copy()
        forward = blas.dtrsv(self.matrix, rhs, lower=1)
        return blas.dtrsv(self.matrix, forward, lower=1, trans=1, overwrite_x=1)


class DenseNormal(NormalMatrix):
    """BLAS forms the matrix and LAPACK factors it."""

    def __init__(self, At: Rows) -> None:
        self._At, self._step = At, _PIECE // (At.width + 1) + 1
        self._whole = At.dense() if At.height <= self._step else None
        self._cholesky = DenseCholesky(At.width)
        self.cost = self.predict(At)

    @staticmethod
    def predict(At: Rows) -> Cost:
        return costs.dense_product(At.width, At.height) + costs.dense_cholesky(At.width)

    def factor(self, d: Vector, e: Vector | float, boost: float) -> bool:
        cholesky, roots = self._cholesky, np.sqrt(d)[:, None]
        cholesky.matrix.fill(0.0)
        for start in range(0, len(d) if self._At.width else 0, self._step):
            scaled = self._piece(start) * roots[start : start + self._step]
            blas.dsyrk(1.0, scaled.T, 1.0, cholesky.matrix, lower=1, overwrite_c=1)
        cholesky.diagonal += e
        cholesky.diagonal *= 1 + boost
        return cholesky.factor()

    def solve(self, rhs: Vector) -> Vector:
        return self._cholesky.solve(rhs)

    def _piece(self, start: int) -> Dense:
        if self._whole is not None:
            return self._whole
        return self._At.take(np.arange(start, min(start + self._step, self._At.height))).dense()


class FilledNormal(NormalMatrix):
    """A is sparse, but the factor would fill in: a sparse product, and then LAPACK."""

    def __init__(self, At: Rows, size: ProductSize) -> None:
        self._triangle = StoredTriangle(At) if size.is_stored else Triangle(At)
        self._cholesky = DenseCholesky(At.width)
        self.cost = self.predict(size)

    @staticmethod
    def predict(size: ProductSize) -> Cost:
        return size.forming + costs.dense_cholesky(size.rows)

    def factor(self, d: Vector, e: Vector | float, boost: float) -> bool:
        cholesky = self._cholesky
        cholesky.matrix.fill(0.0)
        self._triangle.at(d, e).add_to(cholesky.matrix.T)
        cholesky.diagonal *= 1 + boost
        return cholesky.factor()

    def solve(self, rhs: Vector) -> Vector:
        return self._cholesky.solve(rhs)


class SparseNormal(NormalMatrix):
    """The pattern is analysed once; each factorisation only refills its values."""

    def __init__(self, At: Rows, size: ProductSize) -> None:
        self._triangle = triangle = StoredTriangle(At) if size.is_stored else SortedTriangle(At)
        self._diagonal = triangle.indptr[:-1].astype(np.intp)
        self._cholesky = SparseFactor(triangle.indptr, triangle.indices)
        self._forming = size._replace(entries=len(triangle.indices)).forming
        self.cost = self._forming + self._cholesky.cost

    @staticmethod
    def predict(size: ProductSize) -> Cost:
        return size.forming + costs.guessed_sparse_factor(size.rows, size.entries, definite=True)

    def reorder(self) -> None:
        self._cholesky.reorder()
        self.cost = self._forming + self._cholesky.cost

    def factor(self, d: Vector, e: Vector | float, boost: float) -> bool:
        self._triangle.fill(d, e, self._cholesky.values)
        self._cholesky.values[self._diagonal] *= 1 + boost
        return self._cholesky.factor()

    def solve(self, rhs: Vector) -> Vector:
        return self._cholesky.solve(rhs)


class BorderedNormal(NormalMatrix):
    """Keeps dense columns U out of the sparse factor of S, by the Woodbury identity:

    (S + UUᵀ)⁻¹ = S⁻¹ − S⁻¹U (I + UᵀS⁻¹U)⁻¹ UᵀS⁻¹.
    """

    def __init__(self, At: Rows, dense: Indices) -> None:
        self._dense, self._rest = dense, np.delete(np.arange(At.height), dense)
        self._columns = self._Ut = At.take(dense)
        rest = At.take(self._rest)
        self._sparse = SparseNormal(rest, ProductSize.of(rest.transposed(), rest))
        self._capacitance = DenseCholesky(len(dense))
        self.cost = self.predict(self._columns, self._sparse.cost)

    @staticmethod
    def predict(Ut: Rows, of_rest: Cost) -> Cost:
        product, small = costs.multiplication(len(Ut.data)), costs.dense_cholesky(Ut.height)
        border = Cost(Ut.height * (of_rest.solve + product), of_rest.solve + 2 * product)
        return of_rest + border + small

    def reorder(self) -> None:
        self._sparse.reorder()
        self.cost = self.predict(self._columns, self._sparse.cost)

    def factor(self, d: Vector, e: Vector | float, boost: float) -> bool:
        columns, capacitance = self._columns, self._capacitance
        Ut = columns.with_data(columns.data * np.sqrt(d[self._dense]).repeat(columns.counts()))
        borrowed = (_BORROWED_DIAGONAL + boost) * np.bincount(Ut.indices, Ut.data**2, Ut.width)
        if not self._sparse.factor(d[self._rest], e + borrowed, boost):
            return False
        for k, (start, end) in enumerate(pairwise(Ut.indptr.tolist())):
            column = np.zeros(Ut.width)
            column[Ut.indices[start:end]] = Ut.data[start:end]
            capacitance.matrix[:, k] = Ut @ self._sparse.solve(column)
        capacitance.diagonal += 1.0
        self._Ut = Ut
        return capacitance.factor()

    def solve(self, rhs: Vector) -> Vector:
        weights = self._capacitance.solve(self._Ut @ self._sparse.solve(rhs))
        return self._sparse.solve(rhs - self._Ut.transposed_times(weights))
