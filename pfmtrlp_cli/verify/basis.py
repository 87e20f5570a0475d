"""Whether a set of columns and rows is a basis: one for each row, and independent."""

import numpy as np
from scipy.linalg.lapack import dgesv

from pfmtrlp_cli.model.arrays import Mask, Sparse, Vector, largest
from pfmtrlp_cli.verify.elimination import solved
from pfmtrlp_cli.verify.limits import PRECISION
from pfmtrlp_cli.verify.nucleus import nucleus


def is_basis(A: Sparse, basis: Mask) -> bool:
    if (arrays := nucleus(A, basis)) is None:
        return False
    if not (size := len(arrays[2]) - 1):
        return True
    without_pattern = np.cos(np.arange(size) ** 2.0)
    solution = solved(*arrays, without_pattern, _solve_dense)
    # A larger solution shows columns that are dependent to that share of their terms.
    return solution is not None and largest(solution) < 1 / PRECISION


def _solve_dense(matrix: Vector, right: Vector) -> Vector | None:
    _, _, solution, has_failed = dgesv(matrix, right, overwrite_a=True)
    return None if has_failed else np.asarray(solution)
