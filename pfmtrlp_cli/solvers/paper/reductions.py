"""Two ways to make Ax = b consistent and to solve with ADAᵀ. Both give the same Newton steps."""

import math

import numpy as np
from scipy import linalg

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.limits import DENSE_BYTES
from pfmtrlp_cli.linalg.normal import NormalEquations
from pfmtrlp_cli.linalg.rank import numerical_rank, outside_range
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.standard_form import StandardForm

# A, R₁, its scaled copy and LAPACK's own are alive at once.
_DENSE_COPIES = 4


class SparseReduction:
    """A stays as it is, b is projected onto its range, and ADAᵀ gets a sparse factor."""

    def __init__(self, lp: StandardForm, deadline: float = math.inf) -> None:
        self.outside = outside_range(lp.A, lp.b)
        self.A, self.b, self.c = lp.A, lp.b - self.outside, lp.c
        self._normal = NormalEquations(lp.A, deadline)

    def factor(self, d: Vector) -> None:
        self._normal.factor(d)

    def solve(self, rhs: Vector) -> Vector:
        return self._normal.solve(rhs)

    def full_y(self, y: Vector) -> Vector:
        return y


class QrReduction:
    """The paper's own: with AP = Q₁R₁, the rows become R₁Pᵀx = Q₁ᵀb, and QR factors DAᵀ."""

    def __init__(self, lp: StandardForm, deadline: float = math.inf) -> None:
        m, n = lp.A.shape
        needed = 8 * m * (_DENSE_COPIES * n + m)
        if needed > DENSE_BYTES.value:
            what = f"dense QR of {m} × {n} needs {needed:,} bytes, which"
            raise InputError(DENSE_BYTES.refusal(what) + ", or use the sparse 'pfmtrlp'")
        Q, R, order = linalg.qr(
            lp.A.toarray(order="F"), mode="economic", pivoting=True, overwrite_a=True
        )
        rank = numerical_rank(R, (m, n))
        self._basis = Q[:, :rank]
        self.A, self.b, self.c = R[:rank, np.argsort(order)], self._basis.T @ lp.b, lp.c
        self.outside = lp.b - self._basis @ self.b
        self._triangle = np.eye(rank)

    def factor(self, d: Vector) -> None:
        scaled = (self.A * np.sqrt(d)).T
        self._triangle = linalg.qr(scaled, mode="raw", overwrite_a=True, check_finite=False)[1]

    def solve(self, rhs: Vector) -> Vector:
        return linalg.cho_solve((self._triangle, False), rhs, check_finite=False)

    def full_y(self, y: Vector) -> Vector:
        return self._basis @ y
