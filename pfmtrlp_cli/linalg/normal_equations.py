"""The linear system of every interior-point iteration here."""

import numpy as np

from pfmtrlp_cli.linalg.backends import Backend, choose_backend
from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.model.arrays import Vector

# A few rounding errors: the least relative change that a diagonal entry can notice.
_SMALLEST_BOOST = 1e-15
# A matrix that fails with its diagonal doubled holds NaN or infinity.
_LARGEST_BOOST = 1.0
# Gives an empty row a pivot, and is lost in any other.
_EMPTY_ROW_PIVOT = 1e-30


class NormalEquations:
    """Solves (A diag(d) Aᵀ + diag(e)) y = r for one A and changing d > 0, e ≥ 0.

    A need not have full rank. Each diagonal entry is multiplied by 1 + boost, and when a pivot
    fails, the boost rises tenfold until none does.
    """

    def __init__(self, At: Rows, boost: float = 0.0, backend: Backend | None = None) -> None:
        self.At, self.A = At, At.transposed()
        self.boost = boost
        self._backend = backend or choose_backend(At)
        self.solve, self.factor_flops = self._backend.solve, self._backend.factor_flops

    @property
    def factor_cost(self) -> float:
        """The flops of a factorisation, in units of a solve with its two products by A."""
        solve_flops = self._backend.solve_flops + 4 * len(self.A.data) + 1
        return self.factor_flops / solve_flops

    def factor(self, d: Vector, e: Vector | float = _EMPTY_ROW_PIVOT) -> None:
        """Raises FloatingPointError if the matrix is not finite."""
        self._d = d
        while not self._backend.factor(d, e, self.boost):
            self.boost = max(10 * self.boost, _SMALLEST_BOOST)
            if self.boost > _LARGEST_BOOST:
                raise FloatingPointError("the normal equations cannot be factored")

    def solve_pair(self, g: Vector, r: Vector, x: Vector) -> Vector:
        """Solves Aᵀy − x/d = g and Ax + e∘y = r. Fills in x and returns y."""
        pull = self._d * g
        y = self.solve(self.A.add_product(pull, r.copy()))
        np.multiply(self._d, self.At @ y, out=x)
        x -= pull
        return y
