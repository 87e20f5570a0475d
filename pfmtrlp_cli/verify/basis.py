"""Whether a set of columns and rows is a basis: one for each row, and independent."""

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dgesv
from scipy.sparse.linalg import splu

from pfmtrlp_cli.model.arrays import Indices, Mask, Sparse, Vector, largest
from pfmtrlp_cli.verify.limits import PRECISION
from pfmtrlp_cli.verify.nucleus import nucleus

# Up to this size, a dense factorisation is done sooner than a sparse one is set up.
_DENSE_SIZE = 120


def is_basis(A: Sparse, basis: Mask) -> bool:
    if (arrays := nucleus(A, basis)) is None:
        return False
    # A larger solution shows columns that are dependent to that share of their terms.
    return not len(arrays[0]) or largest(_solution(*arrays)) < 1 / PRECISION


def _solution(values: Vector, rows: Indices, starts: Indices) -> Vector:
    """For a right-hand side without any pattern. Infinite if a pivot is zero."""
    size = len(starts) - 1
    right = np.cos(np.arange(size) ** 2.0)
    if size <= _DENSE_SIZE:
        B = np.zeros((size, size), order="F")
        B[rows, np.arange(size).repeat(starts[1:] - starts[:-1])] = values
        _, _, solution, has_failed = dgesv(B, right, overwrite_a=True)
    else:
        B = sparse.csc_array((values, rows, starts), shape=(size, size))
        try:
            solution, has_failed = splu(B, diag_pivot_thresh=0.1, relax=1).solve(right), False
        except RuntimeError:
            solution, has_failed = right, True
    return np.full(size, np.inf) if has_failed else np.asarray(solution)
