"""SciPy's compiled loops for sparse matrices, called without its wrappers if that is possible.

On NETLIB the wrappers cost more than the loops. But the loops are private to SciPy, so they are
tried on a small matrix first, and the public classes stand in if anything is amiss.
"""

from importlib import import_module
from typing import Any

import numpy as np

from pfmtrlp_cli.linalg import public_routines


def _pass_a_trial(module: Any) -> bool:
    """Each routine on A = [[1, 2], [0, 3]]."""
    A = np.array([0, 2, 3], np.int32), np.array([0, 1, 1], np.int32), np.array([1.0, 2.0, 3.0])
    x, (by_rows, by_columns), dense = np.array([1.0, 10.0]), np.ones((2, 2)), np.ones((2, 2))
    transposed, taken, product, repeated = ([part.copy() for part in A] for _ in range(4))
    repeated[1][0], repeated[2][2] = 1, 0.0
    module.csr_matvec(2, 2, *A, x, by_rows)
    module.csc_matvec(2, 2, *A, x, by_columns)
    module.csr_todense(2, 2, *A, dense)
    module.csr_tocsc(2, 2, *A, *transposed)
    module.csr_row_index(2, np.array([1, 0], np.int32), *A, *taken[1:])
    module.csr_sum_duplicates(2, 2, *repeated)
    module.csr_eliminate_zeros(2, 2, *repeated)
    # The right factor has overlapping rows, as in `products.Triangle`.
    left, pointers = (A[0], 2 * A[1], A[2]), np.array([0, 2, 1, 2], np.int32)
    module.csr_matmat(2, 2, *left, pointers, *A[1:], *product)
    found = by_rows, by_columns, dense[0], *transposed, taken[2], repeated[0], np.sort(product[2])
    expected = [22, 31, 2, 33, 2, 3, 0, 1, 3, 0, 0, 1, 1, 2, 3, 3, 1, 2, 0, 1, 1, 1, 6, 6]
    size = module.csr_matmat_maxnnz(2, 2, *left[:2], pointers, A[1])
    return size == 3 and np.concatenate(found).tolist() == expected


def _load() -> Any:
    try:
        module = import_module("scipy.sparse._sparsetools")
        return module if _pass_a_trial(module) else public_routines
    except (ImportError, AttributeError, TypeError, ValueError):
        return public_routines


routines = _load()
PRIVATE = routines is not public_routines
