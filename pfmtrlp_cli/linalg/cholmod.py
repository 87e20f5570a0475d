"""Sparse Cholesky and LDLᵀ by CHOLMOD. No other module knows that it comes through CVXOPT."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import numpy as np

from pfmtrlp_cli.linalg import costs
from pfmtrlp_cli.linalg.blas import current_kernels, offer_threaded_blas
from pfmtrlp_cli.linalg.column_counts import compute_counts, read_counts
from pfmtrlp_cli.linalg.dissection import nested_dissection
from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.model.arrays import Indices, Vector

with current_kernels():
    offer_threaded_blas()
    from cvxopt import amd, cholmod, matrix, sparse, spmatrix

# Values of the option `supernodal`. Only the simplicial factor takes negative pivots.
_SIMPLICIAL, _AUTOMATIC = 0, 1
# CHOLMOD's names for the solves with D alone, and with the permutation alone.
_SOLVE_D, _SOLVE_P = 6, 7
# On average, METIS saves this share of a large factor's time.
_DISSECTION_GAIN = 0.15
# CVXOPT builds a column in quadratic time, so long ones are built in pieces of about this length.
_PIECE, _MOST_PIECES = 64, 32


class SparseFactor:
    """Factors symmetric matrices that share one pattern: a lower triangle in CSC form.

    The pivots of the first `negative` rows must be negative, and all others positive. Write the
    entries to `values`, then call `factor`.
    """

    def __init__(self, indptr: Indices, indices: Indices, negative: int = 0) -> None:
        self._size, self._negative = len(indptr) - 1, negative
        self._values = matrix(1.0, (len(indices), 1))
        self.values: Vector = np.asarray(self._values)[:, 0]
        self._pattern = Rows(indptr, indices, self.values, self._size)
        self._matrix = _spmatrix(self._pattern)
        self._rhs = matrix(0.0, (self._size, 1))
        self._rhs_view = np.asarray(self._rhs)[:, 0]
        self._signs: Vector | None = None
        self._factor, self.cost = self._analyse()

    def reorder(self) -> None:
        """Before the first factorisation: try METIS where it should pay, and keep it if it does."""
        if _DISSECTION_GAIN * self.cost.iterating < costs.dissection(self._size, len(self.values)):
            return
        order = nested_dissection(self._pattern.indptr, self._pattern.indices)
        if order is not None:
            factor, cost = self._analyse(order)
            if cost.iterating < self.cost.iterating:
                self._factor, self.cost = factor, cost

    def factor(self) -> bool:
        """False if a pivot is zero, not finite, or of the wrong sign."""
        self._matrix.V = self._values
        try:
            cholmod.numeric(self._matrix, self._factor)
        except ArithmeticError:
            return False
        pivots = self._pivots()
        return (
            not len(pivots)
            or 0 < pivots.item(pivots.argmin()) <= pivots.item(pivots.argmax()) < np.inf
        )

    def solve(self, rhs: Vector) -> Vector:
        self._rhs_view[:] = rhs
        cholmod.solve(self._factor, self._rhs)
        return self._rhs_view.copy()

    def _pivots(self) -> Vector:
        """Numbers that are positive and finite where the pivots are sound."""
        if self._signs is None:
            try:
                return np.asarray(cholmod.diag(self._factor))
            except ValueError:  # the factor is simplicial, and CHOLMOD has taken any sign
                self._rhs_view[: self._negative], self._rhs_view[self._negative :] = -1.0, 1.0
                cholmod.solve(self._factor, self._rhs, _SOLVE_P)
                self._signs = self._rhs_view.copy()
        self._rhs_view[:] = self._signs
        cholmod.solve(self._factor, self._rhs, _SOLVE_D)
        return self._rhs_view

    def _analyse(self, order: Indices | None = None) -> tuple[object, costs.Cost]:
        """The symbolic factor for this ordering, or for AMD's."""
        given = {} if order is None else {"p": _integers(order)}
        kind = _SIMPLICIAL if self._negative else _AUTOMATIC
        with _options(supernodal=kind, nmethods=len(given)):
            factor = cholmod.symbolic(self._matrix, **given)
        counts = read_counts(factor, self._size)
        if counts is None:
            order = np.asarray(amd.order(self._matrix))[:, 0] if order is None else order
            counts = compute_counts(self._pattern, order)
        sizes = self._size, len(self.values), float(counts.sum()), float(counts @ counts)
        return factor, costs.sparse_factor(*sizes, definite=not self._negative)


def _spmatrix(triangle: Rows) -> Any:
    size, rows, columns = triangle.width, triangle.indices, triangle.entry_rows()
    counts = triangle.counts().astype(float)
    pieces = min(int(counts @ counts / (_PIECE * len(rows) + 1)), _MOST_PIECES)
    if pieces < 2:
        return spmatrix(1.0, _integers(rows), _integers(columns), (size, size))
    ends = np.cumsum(np.bincount(rows)).searchsorted(np.arange(1, pieces) * len(rows) / pieces)
    edges, strips = np.unique([0, *ends, size]).tolist(), []
    for top, bottom in pairwise(edges):
        within = ((rows >= top) & (rows < bottom)).nonzero()[0]
        places = _integers(rows[within] - top), _integers(columns[within])
        strips.append(spmatrix(1.0, *places, (bottom - top, size)))
    return sparse(strips)


def _integers(values: Indices) -> Any:
    return matrix(values.astype(np.intp))


_OPTIONS_LOCK = threading.Lock()


@contextmanager
def _options(**options: int) -> Iterator[None]:
    """CVXOPT keeps CHOLMOD's options in a global, which other code in the process may rely on."""
    with _OPTIONS_LOCK:
        saved = dict(cholmod.options)
        cholmod.options.update(options)
        try:
            yield
        finally:
            cholmod.options.clear()
            cholmod.options.update(saved)
