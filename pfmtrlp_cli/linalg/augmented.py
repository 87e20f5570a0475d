"""The linear system of an iteration, solved without forming the normal equations."""

import numpy as np
from scipy import sparse

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.model.arrays import Vector

# A diagonal entry is the pivot if it is this share of the largest in its column.
_PIVOT_THRESHOLD = 0.01


class AugmentedSystem:
    """Solves Aᵀy − x/d = g and Ax + e∘y = r by sparse LU with pivoting, for d > 0 and e > 0.

    That costs many times a Cholesky factorisation of ADAᵀ. But it does not square the condition
    of A, and loses no digits to a huge entry of d.
    """

    def __init__(self, At: Rows) -> None:
        self._n, self._m = At.height, At.width
        block = sparse.csr_array((At.data, At.indices, At.indptr), shape=(self._n, self._m))
        self._off_diagonal = sparse.block_array([[None, block], [block.T, None]], format="csc")

    def factor(self, d: Vector, e: Vector | float) -> None:
        """Raises FloatingPointError if the matrix is singular or not finite."""
        from scipy.sparse.linalg import splu  # slow to import, and seldom needed

        diagonal = np.concatenate([-1 / d, np.broadcast_to(e, self._m)])
        if not np.isfinite(diagonal).all():
            raise FloatingPointError("the augmented system is not finite")
        self._matrix = self._off_diagonal + sparse.diags_array(diagonal, format="csc")
        try:
            self._lu = splu(
                self._matrix, "MMD_AT_PLUS_A", _PIVOT_THRESHOLD, options={"SymmetricMode": True}
            )
        except RuntimeError as error:
            raise FloatingPointError("the augmented system is singular") from error

    def solve_pair(self, g: Vector, r: Vector, x: Vector) -> Vector:
        """Fills in x and returns y."""
        rhs = np.concatenate([g, r])
        both = self._lu.solve(rhs)
        both += self._lu.solve(rhs - self._matrix @ both)
        x[:] = both[: self._n]
        return both[self._n :]
