"""The rows of a problem as other libraries take them: A_eq x = b_eq and A_ub x ≤ b_ub."""

from dataclasses import dataclass

import numpy as np

from pfmtrlp_cli.model.arrays import Indices, Sparse, Vector
from pfmtrlp_cli.model.problem import Problem


@dataclass(frozen=True, eq=False)
class SplitRows:
    A_eq: Sparse
    b_eq: Vector
    A_ub: Sparse
    b_ub: Vector
    problem: Problem
    rows: Indices
    """The problem's row behind each equation, and then behind each inequality."""
    signs: Vector

    @classmethod
    def of(cls, problem: Problem) -> "SplitRows":
        """A ranged row becomes two inequalities."""
        A, low, high = problem.A.tocsr(), problem.row_lower, problem.row_upper
        equal = np.flatnonzero(low == high)
        above = np.flatnonzero((low != high) & np.isfinite(high))
        below = np.flatnonzero((low != high) & np.isfinite(low))
        A_ub = A[np.concatenate([above, below])]
        A_ub.data[A_ub.indptr[len(above)] :] *= -1
        b_ub = np.concatenate([high[above], -low[below]])
        signs = np.concatenate([np.ones(len(equal) + len(above)), -np.ones(len(below))])
        rows = np.concatenate([equal, above, below])
        return cls(A[equal], high[equal], A_ub, b_ub, problem, rows, signs)

    def prices(self, of_equations: Vector, of_inequalities: Vector) -> Vector:
        """y in the problem's rows and sense, from ∂minimum/∂b_eq and ∂minimum/∂b_ub."""
        prices = self.problem.sense * self.signs * np.concatenate([of_equations, of_inequalities])
        return np.bincount(self.rows, prices, minlength=self.problem.A.shape[0]).astype(float)
