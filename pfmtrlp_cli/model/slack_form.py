"""A problem with one slack column for each inequality row: the paper's m × n."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from pfmtrlp_cli.model.arrays import Indices, Sparse, Vector
from pfmtrlp_cli.model.problem import Problem


@dataclass(frozen=True, eq=False)
class SlackForm:
    """Minimise cᵀx with Ax = b and lower ≤ x ≤ upper. The slacks are the last columns."""

    entries: tuple[Vector, Indices, Indices]
    """Those of A, as the three arrays of CSC."""
    b: Vector
    c: Vector
    lower: Vector
    upper: Vector

    @classmethod
    def of(cls, problem: Problem) -> "SlackForm":
        A, low, high = problem.A, problem.row_lower, problem.row_upper
        # Measure each slack from the row's smaller end: a huge range would swamp b.
        from_high = np.abs(high) <= np.abs(low)
        b = np.where(from_high, high, low)
        unbounded = np.isinf(b)
        b[unbounded] = 0.0
        rows = np.flatnonzero(low != high)
        count = len(rows)
        entries = (
            np.concatenate([A.data, np.where(from_high[rows], 1.0, -1.0)]),
            np.concatenate([A.indices, rows]),
            np.concatenate([A.indptr, A.nnz + np.arange(1, count + 1)]),
        )
        return cls(
            entries=entries,
            b=b,
            c=np.concatenate([problem.sense * problem.c, np.zeros(count)]),
            lower=np.concatenate([problem.lower, np.where(unbounded[rows], -np.inf, 0.0)]),
            upper=np.concatenate([problem.upper, high[rows] - low[rows]]),
        )

    @cached_property
    def A(self) -> Sparse:
        return sparse.csc_array(self.entries, shape=(len(self.b), len(self.c)))
