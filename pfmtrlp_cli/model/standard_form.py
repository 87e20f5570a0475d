"""The paper's form, in which x ≥ 0 is the only kind of bound."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pfmtrlp_cli.model.arrays import Sparse, Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.slack_form import SlackForm


@dataclass(frozen=True, eq=False)
class StandardForm:
    """Minimise cᵀx with Ax = b and x ≥ 0.

    A fixed column is substituted, a free one split in two, and each upper bound beside a lower
    one becomes a row with a slack of its own, below the problem's rows.
    """

    A: Sparse
    b: Vector
    c: Vector
    problem: Problem
    origin: Vector
    basis: Sparse
    """The problem's x is origin + basis @ x."""

    @classmethod
    def of(cls, problem: Problem) -> "StandardForm":
        lp = SlackForm.of(problem)
        has_lower, has_upper = np.isfinite(lp.lower), np.isfinite(lp.upper)
        origin = np.where(has_lower, lp.lower, np.where(has_upper, lp.upper, 0.0))
        rising = np.flatnonzero((has_lower | ~has_upper) & (lp.lower != lp.upper))
        falling = np.flatnonzero(~has_lower)
        boxed = np.flatnonzero(has_lower & has_upper & (lp.lower != lp.upper))

        identity = sparse.eye_array(len(lp.c), format="csc")
        moves = sparse.hstack([identity[:, rising], -identity[:, falling]], format="csc")
        no_move = sparse.csc_array((len(lp.c), len(boxed)))
        basis = sparse.hstack([moves, no_move], format="csr")
        bound_rows = sparse.hstack([moves.tocsr()[boxed], sparse.eye_array(len(boxed))])
        A = sparse.vstack([lp.A @ basis, bound_rows], format="csc")
        A.sort_indices()
        b = np.concatenate([lp.b - lp.A @ origin, lp.upper[boxed] - lp.lower[boxed]])
        n = len(problem.c)
        return cls(A, b, basis.T @ lp.c, problem, origin[:n], basis[:n])

    def original_x(self, x: Vector) -> Vector:
        return self.origin + self.basis @ x

    def original_rows(self, values: Vector) -> Vector:
        return values[: self.problem.A.shape[0]]

    def original_y(self, y: Vector) -> Vector:
        return self.problem.sense * self.original_rows(y)
