"""Sums over stretches of time, in a memory that does not grow with the series."""

from collections.abc import Sequence

import numpy as np

from pfmtrlp_cli.model.arrays import Dense


class Windows:
    """Once all windows are full, neighbours merge. So all are as wide, but for the last."""

    def __init__(self, most: int, columns: int) -> None:
        self._sums, self.width, self.count = np.zeros((most, columns)), 1, 0

    @property
    def sums(self) -> Dense:
        return self._sums[: -(-self.count // self.width)]

    def add(self, start: int, lines: Dense) -> None:
        """`lines` belong to the stamps from `start` on."""
        self.widen_to(start + len(lines))
        windows, firsts = np.unique(np.arange(start, self.count) // self.width, return_index=True)
        self._sums[windows] += np.add.reduceat(lines, firsts)

    def widen_to(self, count: int) -> None:
        self.count = count
        while self.count > self.width * len(self._sums):
            merged = self._sums[::2] + self._sums[1::2]
            self._sums, self.width = np.vstack([merged, np.zeros_like(merged)]), 2 * self.width


class Times:
    """The times of the first and the last stamp of each window."""

    def __init__(self) -> None:
        self._known: dict[int, str] = {}

    def add(self, start: int, times: Sequence[str], width: int) -> None:
        known, last = self._known | dict(enumerate(times, start)), start + len(times) - 1
        self._known = {k: t for k, t in known.items() if k % width in (0, width - 1) or k == last}

    def __getitem__(self, stamp: int) -> str:
        return self._known[stamp]
