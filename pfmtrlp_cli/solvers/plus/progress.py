"""Noticing that a phase has stopped getting anywhere."""

import math


class Progress:
    """Counts the iterations since any of some errors last fell to half its record."""

    def __init__(self) -> None:
        self.idle = 0
        self._records: dict[int, float] = {}

    def note(self, *errors: float) -> None:
        self.idle += 1
        for position, error in enumerate(errors):
            if error < self._records.get(position, math.inf) / 2:
                self._records[position], self.idle = error, 0
