"""The problem while it shrinks. Rows and columns keep their numbers until the end."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.model.arrays import Indices, Mask, Vector
from pfmtrlp_cli.solvers.plus.preparation.bounded import BoundedLp

Undo = Callable[[Vector, Vector], None]
"""Fills in x and y for what a rule removed. The y of rows that went earlier is still zero."""

# A row that misses by less than this, plus this share of its b, is met. It is far below any
# tolerance, and above the rounding of a few substitutions.
_ABSOLUTE_SLACK, _RELATIVE_SLACK = 1e-10, 1e-14
# A sum this small beside its terms is zero but for rounding.
CANCELLED = 1e-13


class ConflictError(Exception):
    """Some rows cannot all be met as they stand."""


@dataclass(frozen=True)
class Presolved:
    lp: BoundedLp
    restore: Callable[[Vector, Vector], tuple[Vector, Vector]]
    """x and y of the original problem, from those of `lp`."""


class Signed:
    """A matrix that multiplies intervals."""

    def __init__(self, matrix: Rows) -> None:
        # A negative entry reads the other end of its interval, from the second half of a vector.
        indices = matrix.indices + (matrix.data < 0) * matrix.indices.dtype.type(matrix.width)
        self._matrix = Rows(matrix.indptr, indices, matrix.data, 2 * matrix.width)

    def least(self, lower: Vector, upper: Vector) -> Vector:
        """The least of each row over the box. With the ends swapped, the greatest."""
        return self._matrix @ np.concatenate([lower, upper])

    def least_in_parts(self, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
        """The sum of the finite terms of `least`, and the number of infinite ones."""
        ends = np.concatenate([lower, upper])
        infinite = np.isinf(ends)
        ends[infinite] = 0.0
        pattern = self._matrix.with_data(np.ones(len(self._matrix.data)))
        return self._matrix @ ends, pattern @ infinite.astype(float)


class Workspace:
    """A column that has gone has both bounds zero, and its share is out of b.

    `c` and the matrix are replaced and never changed in place, so an undo can keep them.
    """

    def __init__(self, lp: BoundedLp) -> None:
        self.b, self.c, self.offset = lp.b.copy(), lp.c, lp.offset
        self.lower, self.upper = lp.lower.copy(), lp.upper.copy()
        self.slack = _ABSOLUTE_SLACK + _RELATIVE_SLACK * np.abs(lp.b)
        self.rows: Mask = np.ones(len(lp.b), dtype=bool)
        self.columns: Mask = np.ones(len(lp.c), dtype=bool)
        self.undo: list[Undo] = []
        self._x = np.zeros(len(lp.c))
        self.set_matrix(lp.At.transposed(), lp.At)
        fixed = (lp.lower == lp.upper).nonzero()[0]
        self.fix(fixed, lp.lower[fixed])

    def set_matrix(self, A: Rows, At: Rows) -> None:
        self.A, self.At = A, At
        self.signed_A = Signed(A)
        ones = np.ones(len(A.data))
        self._pattern, self._pattern_t = A.with_data(ones), At.with_data(ones)

    def size(self) -> tuple[int, int]:
        return int(np.count_nonzero(self.rows)), int(np.count_nonzero(self.columns))

    def row_lengths(self, columns: Mask | None = None) -> Vector:
        return self._pattern @ (self.columns if columns is None else columns).astype(float)

    def column_lengths(self) -> Vector:
        return self._pattern_t @ self.rows.astype(float)

    def row_entries(self, chosen: Mask) -> tuple[Indices, Indices, Vector]:
        """The row, column and value of each entry in the chosen rows, row by row."""
        return _entries(self.A, chosen & self.rows, self.columns)

    def column_entries(self, chosen: Mask) -> tuple[Indices, Indices, Vector]:
        """The row, column and value of each entry in the chosen columns."""
        columns, rows, values = _entries(self.At, chosen & self.columns, self.rows)
        return rows, columns, values

    def fix(self, columns: Indices, values: Vector) -> None:
        if values.any():
            self._x[columns] = values
            share = self.At.take(columns).transposed_times(values)
            self.b -= share
            self.slack += _RELATIVE_SLACK * np.abs(share)
            self.offset += float(self.c[columns] @ values)
        self.drop_columns(columns)

    def drop_columns(self, columns: Indices) -> None:
        self.columns[columns] = False
        self.lower[columns] = self.upper[columns] = 0.0

    def finish(self) -> Presolved:
        rows, columns = self.rows.nonzero()[0], self.columns.nonzero()[0]
        At = self.A.take(rows).transposed().take(columns)
        bounds = self.lower[columns], self.upper[columns]
        fixed_x, height, undo = self._x, len(self.rows), self.undo

        def restore(reduced_x: Vector, reduced_y: Vector) -> tuple[Vector, Vector]:
            x, y = fixed_x.copy(), np.zeros(height)
            x[columns], y[rows] = reduced_x, reduced_y
            for step in reversed(undo):
                step(x, y)
            return x, y

        return Presolved(
            BoundedLp(At, self.b[rows], self.c[columns], *bounds, self.offset), restore
        )


def one_for_each(groups: Indices, count: int) -> Mask:
    """Picks the last position for each value in `groups`, all of which are below `count`."""
    winner, positions = np.empty(count, dtype=np.intp), np.arange(len(groups))
    winner[groups] = positions
    return winner[groups] == positions


def live_entries(matrix: Rows, lines: Indices, crossing: Mask) -> tuple[Indices, Indices, Vector]:
    """The entries of these lines in crossing ones: place in `lines`, crossing line, and value."""
    entries = matrix.take(lines)
    across = entries.indices.astype(np.intp)
    present = crossing[across].nonzero()[0]
    return entries.entry_rows()[present], across[present], entries.data[present]


def _entries(matrix: Rows, lines: Mask, crossing: Mask) -> tuple[Indices, Indices, Vector]:
    chosen = lines.nonzero()[0]
    if not len(chosen):
        return chosen, chosen, matrix.data[:0]
    places, across, values = live_entries(matrix, chosen, crossing)
    return chosen[places], across, values
