"""A D Aᵀ + E from stored products aᵢⱼ aₖⱼ. It takes a quarter of the time of a sparse product."""

from typing import Any

import numpy as np

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.model.arrays import Indices, Vector

# They can be far more than the entries of the factor, so no more than this are stored: 12 MB.
MOST_STORED = 2**20


class StoredTriangle:
    """The lower triangle in CSC form, sorted. Its values are a fixed matrix times (d, e)."""

    def __init__(self, At: Rows) -> None:
        """From Aᵀ with sorted indices, and with at most MOST_STORED products."""
        m, whole = At.width, At.with_identity(np.int32)
        self._weights, self._n = np.empty(whole.height), At.height
        entries: Any = np.arange(len(whole.data), dtype=np.int32)
        by_row = whole.with_data(entries).transposed()
        entry, column = by_row.data.view(np.int32), by_row.indices

        # Sorted by the partner's row k, the pairs keep the order of i: equal places are adjacent.
        by_partner = _pairs(whole, entry, column).transposed()
        source = by_partner.indices.astype(np.intp)
        rows = by_row.entry_rows().astype(np.int32).take(source)
        is_first = np.ones(len(rows) + 1, dtype=bool)
        np.not_equal(rows[1:], rows[:-1], out=is_first[1:-1])
        is_first[by_partner.indptr] = True
        firsts = is_first.nonzero()[0]
        self._products = Rows(firsts, column.take(source), by_partner.data, whole.height)
        self.indptr, self.indices = firsts.searchsorted(by_partner.indptr), rows.take(firsts[:-1])
        self._result = Rows(self.indptr, self.indices, np.empty(len(self.indices)), m)

    def fill(self, d: Vector, e: Vector | float, values: Vector) -> None:
        self._weights[: self._n], self._weights[self._n :] = d, e
        values.fill(0.0)
        self._products.add_product(self._weights, values)

    def at(self, d: Vector, e: Vector | float) -> Rows:
        """Row i has the entries (i, k) with k ≥ i. The next call overwrites it."""
        self.fill(d, e, self._result.data)
        return self._result


def _pairs(At: Rows, entry: Indices, column: Indices) -> Rows:
    """For each of these entries aᵢⱼ, a row with the products aᵢⱼ aₖⱼ for all k ≤ i.

    Fresh memory costs more here than the arithmetic, so few long arrays are alive at once.
    """
    top = At.indptr.take(column)
    lengths, starts = entry - top + 1, np.zeros(len(entry) + 1, np.int32)
    np.cumsum(lengths, out=starts[1:])
    partner = np.arange(starts[-1])
    partner += (top - starts[:-1]).repeat(lengths)
    pairs = Rows(starts, At.indices.take(partner), At.data.take(partner), At.width)
    del partner
    pairs.data *= At.data.take(entry).repeat(lengths)
    return pairs
