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
