"""Names for the array types that pass between layers, and reductions that allow empty input."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Dense: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Places: TypeAlias = NDArray[np.int8]  # a basis: a `core.lp.Place` for each column and each row
Sparse: TypeAlias = Any  # scipy.sparse.csc_array, for which SciPy ships no types

# Real coefficients seldom differ this much within both a row and a column.
_DUST = 1e-9


def largest(values: Vector) -> float:
    """The max-norm: zero for an empty vector, NaN if any entry is NaN."""
    sizes = np.abs(values)  # on a short vector, argmax is several times quicker than max
    return float(sizes.item(sizes.argmax())) if sizes.size else 0.0


def largest_by(groups: Indices, values: Vector, count: int) -> Vector:
    """The largest of the nonnegative `values` in each of `count` groups, zero in an empty one."""
    result = np.zeros(count)
    np.maximum.at(result, groups, values)
    return result


def entry_columns(A: Sparse) -> Indices:
    """The column of each stored entry of a CSC matrix."""
    return np.arange(A.shape[1]).repeat(A.indptr[1:] - A.indptr[:-1])


def without_dust(rows: Indices, columns: Indices, entries: Vector, share: float = _DUST) -> Mask:
    """All entries but those that are lost beside the largest of both their row and their column.

    Such dust, as 6e-17 written for cos(π/2), must have no say in the choice of units.
    """
    sizes = np.abs(entries)
    if sizes.min(initial=np.inf) > share * sizes.max(initial=0.0):
        return np.ones(len(sizes), dtype=bool)
    in_row, in_column = (largest_by(k, sizes, k.max() + 1)[k] for k in (rows, columns))
    return sizes > share * np.minimum(in_row, in_column)
