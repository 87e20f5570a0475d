"""The pattern of ADAᵀ, and the linear map from the diagonal of D to its entries."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.model.arrays import Indices


@dataclass(frozen=True)
class Products:
    """The lower triangle of ADAᵀ in CSC form, with every diagonal entry present."""

    indptr: Indices
    indices: Indices
    values: Rows
    """`values @ d` gives the entries: (i, k) is the sum over j of aᵢⱼ aₖⱼ dⱼ."""

    @classmethod
    def of(cls, At: Rows) -> "Products":
        """From Aᵀ with sorted indices. Two counting sorts, so linear in the number of products."""
        m, n = At.width, At.height
        total = int((At.counts().astype(float) ** 2).sum()) + m
        index: Any = np.int32 if total < 2**31 else np.int64
        # One more column of explicit zeros for each row keeps the diagonal in the pattern.
        own = np.arange(m, dtype=index)
        indptr = np.concatenate([At.indptr, len(At.data) + 1 + own], dtype=index)
        rows = np.concatenate([At.indices, own], dtype=index)
        data = np.concatenate([At.data, np.zeros(m)])

        # Each entry aᵢⱼ, taken by rows, pairs with those of its column from the top down to itself.
        by_row = Rows(indptr, rows, np.arange(len(rows), dtype=index), m).transposed()
        entry, column = by_row.data.view(index), by_row.indices
        first = indptr[column]
        lengths = entry - first + 1
        ends = np.zeros(len(entry) + 1, dtype=index)
        np.cumsum(lengths, out=ends[1:])
        partner = np.arange(ends[-1]) + (first - ends[:-1]).repeat(lengths)
        pairs = Rows(ends, rows[partner], data[partner] * data[entry].repeat(lengths), m)

        # Sorted by the partner's row k, the pairs of one (i, k) lie together, in order of i.
        pairs = pairs.transposed()
        owner = pairs.indices.astype(np.intp)
        i = rows[entry][owner]
        starts = np.ones(len(i) + 1, dtype=bool)
        np.not_equal(i[1:], i[:-1], out=starts[1:-1])
        starts[pairs.indptr] = True
        starts = np.flatnonzero(starts)
        j = np.where(column < n, column, 0)[owner]
        return cls(
            indptr=np.searchsorted(starts, pairs.indptr),
            indices=i[starts[:-1]],
            values=Rows(starts, j, pairs.data, n),
        )
