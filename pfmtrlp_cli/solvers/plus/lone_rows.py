"""Rows that cannot hold within the bounds of their own columns.

These are the most common conflicts and the smallest, and one pass over A finds them all. A row
with one entry counts as a bound, since modelling tools write capacities that way.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pfmtrlp_cli.model.arrays import Indices, Vector
from pfmtrlp_cli.model.problem import Problem


class _Bounds(NamedTuple):
    """The tightest on each column: lower bounds in the first line, upper bounds in the second."""

    values: Vector
    rows: Indices
    """The row that sets it, or -1 for the column's own."""
    entries: Vector
    """That row's one entry."""


def lone_row_proofs(problem: Problem) -> Iterator[tuple[Indices, Vector]]:
    """Rows with their Farkas weights, for each row that seems out of reach. Short rows are first.

    Each is irreducible: without one of its bounds, a column could make up any shortfall.
    """
    A, m = problem.A.tocsr(), problem.A.shape[0]
    lengths, bounds = np.diff(A.indptr), _tightest_bounds(problem)
    entry_rows = np.repeat(np.arange(m), lengths)
    shortfalls = []
    for sign, ends in (1, problem.row_lower), (-1, problem.row_upper):
        farthest = A.data * bounds.values[(sign * A.data > 0).astype(int), A.indices]
        shortfalls.append(sign * (ends - np.bincount(entry_rows, farthest, m)))
    sides, rows = np.nonzero(np.array(shortfalls) > 0)
    order = np.lexsort((-np.array(shortfalls)[sides, rows], lengths[rows]))
    for sign, i in zip(1.0 - 2 * sides[order], rows[order], strict=True):
        span = slice(A.indptr[i], A.indptr[i + 1])
        weighted = sign * A.data[span]
        at = (weighted > 0).astype(int), A.indices[span]
        setters, weights = bounds.rows[at], -weighted / bounds.entries[at]
        if i not in setters:  # its own bound is out of its reach by rounding only
            yield np.append(i, setters[setters >= 0]), np.append(sign, weights[setters >= 0])


def _tightest_bounds(problem: Problem) -> _Bounds:
    A, values = problem.A.tocsr(), np.array([problem.lower, problem.upper])
    bounds = _Bounds(values, np.full(values.shape, -1), np.ones(values.shape))
    rows = np.flatnonzero(np.diff(A.indptr) == 1)
    columns, entries = A.indices[A.indptr[rows]], A.data[A.indptr[rows]]
    ends = np.sort([problem.row_lower[rows] / entries, problem.row_upper[rows] / entries], axis=0)
    for side, sign in (0, 1), (1, -1):
        order = np.argsort(-sign * ends[side], kind="stable")
        best = order[np.unique(columns[order], return_index=True)[1]]
        best = best[sign * ends[side, best] > sign * values[side, columns[best]]]
        at = side, columns[best]
        values[at] = ends[side, best]
        bounds.rows[at], bounds.entries[at] = rows[best], entries[best]
    return bounds
