"""Sparse LU modulo a prime, where numbers never grow and any nonzero is a good pivot."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

from pfmtrlp_cli.solvers.exact.effort import Effort

# Python multiplies numbers of this length almost as quickly as short ones. And it is too long to
# divide a determinant by chance.
PRIME = 2**255 - 19

Entries = list[tuple[int, int]]
"""The index and the value of each nonzero."""


class _Pivot(NamedTuple):
    row: int
    column: int
    inverse: int
    multipliers: Entries
    """Of the pivot's row, for each row that it was taken from."""
    rest: Entries
    """The pivot's row without the pivot."""


class ModularLu:
    """If the matrix is singular, `spare_rows` and `spare_columns` are those without a pivot."""

    def __init__(self, columns: Sequence[Entries], size: int, effort: Effort) -> None:
        self._rows: list[dict[int, int]] = [{} for _ in range(size)]
        for j, column in enumerate(columns):
            for i, value in column:
                if residue := value % PRIME:
                    self._rows[i][j] = residue
        self._patterns: list[set[int]] = [set() for _ in columns]
        for i, row in enumerate(self._rows):
            for j in row:
                self._patterns[j].add(i)
        self._short_rows = sorted((len(row), i) for i, row in enumerate(self._rows))
        self._short_columns = sorted((len(rows), j) for j, rows in enumerate(self._patterns))

        self._pivots: list[_Pivot] = []
        while position := self._sparsest():
            effort.tick()
            self._pivots.append(self._eliminate(*position))
        self.spare_rows = sorted(set(range(size)) - {pivot.row for pivot in self._pivots})
        self.spare_columns = sorted(set(range(len(columns))) - {p.column for p in self._pivots})

    def solve(self, rhs: list[int]) -> list[int]:
        work, x = list(rhs), [0] * len(rhs)
        for i, _, _, multipliers, _ in self._pivots:
            if multipliers and (value := work[i] % PRIME):
                for k, multiplier in multipliers:
                    work[k] -= multiplier * value
        for i, j, inverse, _, rest in reversed(self._pivots):
            x[j] = (work[i] - sum([entry * x[k] for k, entry in rest])) * inverse % PRIME
        return x

    def solve_transposed(self, rhs: list[int]) -> list[int]:
        work, y = list(rhs), [0] * len(rhs)
        for i, j, inverse, _, rest in self._pivots:
            y[i] = value = work[j] * inverse % PRIME
            if value:
                for k, entry in rest:
                    work[k] -= entry * value
        for i, _, _, multipliers, _ in reversed(self._pivots):
            if multipliers:
                y[i] = (y[i] - sum([multiplier * y[k] for k, multiplier in multipliers])) % PRIME
        return y

    def _sparsest(self) -> tuple[int, int] | None:
        """The pivot of least Markowitz count in the shortest row and the shortest column."""
        rows, patterns = self._rows, self._patterns
        i, j = _shortest(self._short_rows, rows), _shortest(self._short_columns, patterns)
        if i is None or j is None:
            return None
        in_column = min(patterns[j], key=lambda k: (len(rows[k]), k)), j
        in_row = i, min(rows[i], key=lambda k: len(patterns[k]))
        return min(
            in_column, in_row, key=lambda at: (len(rows[at[0]]) - 1) * (len(patterns[at[1]]) - 1)
        )

    def _eliminate(self, i: int, j: int) -> _Pivot:
        rows, patterns = self._rows, self._patterns
        inverse = pow(rows[i].pop(j), -1, PRIME)
        rest, others = list(rows[i].items()), sorted(patterns[j] - {i})
        rows[i], patterns[j] = {}, set()
        multipliers = [(k, rows[k].pop(j) * inverse % PRIME) for k in others]
        for k, multiplier in multipliers:
            row = rows[k]
            for column, entry in rest:
                if value := (row.get(column, 0) - multiplier * entry) % PRIME:
                    row[column] = value
                    patterns[column].add(k)
                else:
                    del row[column]
                    patterns[column].remove(k)
            heapq.heappush(self._short_rows, (len(row), k))
        for column, _ in rest:
            patterns[column].remove(i)
            heapq.heappush(self._short_columns, (len(patterns[column]), column))
        return _Pivot(i, j, inverse, multipliers, rest)


def _shortest(
    heap: list[tuple[int, int]], lines: list[dict[int, int]] | list[set[int]]
) -> int | None:
    """The heap also holds lengths that a line once had, which are dropped here."""
    while heap:
        length, k = heap[0]
        if 0 < length == len(lines[k]):
            return k
        heapq.heappop(heap)
    return None
