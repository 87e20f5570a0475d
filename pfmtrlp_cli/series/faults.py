"""Which meters are at fault, by the evidence of all stamps.

In each window of time, a meter has a score g and an information h. If it alone is off by b, then g
is normal with mean hb and variance h. So b is estimated as g / h, and g / √h is a z-score. A fault
also shows in the scores of its neighbours, so the worst is left out before the next is tested.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, chdtri

from pfmtrlp_cli.model.arrays import Dense, Vector
from pfmtrlp_cli.model.diagnosis import SIGNIFICANCE

# Beyond this many, the sigmas or the model are at fault, and not single meters.
MOST_FAULTS = 10
# A meter that keeps less than this share of its information is checked by nothing any more.
SAME = 1e-7
# A window with less than this share of the best one's information gives too rough an estimate.
_THIN = 0.25


class Scores(NamedTuple):
    """A line for each window, and a column for each meter."""

    g: Dense
    h: Dense


class Culprit(NamedTuple):
    meters: list[int]
    """The likeliest, and then those that explain the data as well."""
    scores: Scores
    """With the other culprits left out."""


@dataclass(frozen=True)
class Evidence:
    scores: Scores
    links: Mapping[int, Dense]
    """For some meters, how much of their score passes to each other meter, in each window."""

    def culprits(self) -> list[Culprit]:
        chosen = self.search()
        margins_without = self.margins(chosen)
        found = []
        for meter in chosen:
            others = [k for k in chosen if k != meter]
            margins = self.margins(others)
            is_close = margins >= margins[meter] - chdtri(1, SIGNIFICANCE)
            is_explained = margins_without < margins - chdtri(1, SIGNIFICANCE)
            alike = [k for k in np.flatnonzero(is_close & is_explained).tolist() if k != meter]
            found.append(Culprit([meter, *alike], self._without(others)))
        return found

    def search(self) -> list[int]:
        """Add the worst meter, and drop any that the others explain: two can mimic a third."""
        chosen: list[int] = []
        for _ in range(2 * MOST_FAULTS):
            margins = self.margins(chosen)
            worst = int(np.argmax(margins.round(6)))  # of equals, the first
            if not margins[worst] > 0 or len(chosen) == MOST_FAULTS:
                break
            chosen.append(worst)
            if worst not in self.links:
                break
            for meter in chosen[:-1]:
                if self.margins([k for k in chosen if k != meter])[meter] <= 0:
                    chosen.remove(meter)
        return chosen

    def margins(self, left_out: Sequence[int]) -> Vector:
        """By how much each meter's z² exceeds its limit, over all time or in its worst stretch.

        Half of the false alarms are allowed to either, and shared among all meters and stretches.
        """
        g, h = self._without(left_out)
        tests = 2 * max(int(np.count_nonzero(self.scores.h.sum(axis=0))), 1)
        margins = ratio(g.sum(axis=0) ** 2, h.sum(axis=0)) - chdtri(1, SIGNIFICANCE / tests)
        limit = chdtri(1, SIGNIFICANCE / tests / (len(g) * (len(g) + 1) / 2))
        for first in range(len(g)):
            stretches = ratio(g[first:].cumsum(axis=0) ** 2, h[first:].cumsum(axis=0))
            margins = np.maximum(margins, stretches.max(axis=0) - limit)
        return margins

    def _without(self, meters: Sequence[int]) -> Scores:
        """Gaussian elimination in each window, so that a fault may change from one to the next."""
        g, h = self.scores
        removed: list[Dense] = []
        for k in meters:
            if k in self.links:
                column = self.links[k] * self.scores.h[:, [k]]
                column = column - sum(each * each[:, [k]] for each in removed)
                root = np.sqrt(h[:, [k]])
                removed.append(ratio(column, root))
                g, h = g - removed[-1] * ratio(g[:, [k]], root), h - removed[-1] ** 2
                h = np.where(h > SAME * self.scores.h, h, 0.0)
        return Scores(g * (h > 0), h)


def worst_window(g: Vector, h: Vector) -> int | None:
    """Where a meter's error is largest. None if it shows neither a trend nor any other change."""
    if (count := np.count_nonzero(h)) < 2:
        return None
    rest, time = g - h * g.sum() / h.sum(), np.arange(len(g))
    time = time - h @ time / h.sum()
    trend, change = (time @ rest) ** 2 / (h @ time**2), ratio(rest**2, h).sum()
    if min(chdtrc(1, trend), chdtrc(count - 1, change)) >= SIGNIFICANCE / 2:
        return None
    return int(np.argmax(np.abs(ratio(g, h)) * (h >= _THIN * h.max())))


def ratio(top: Dense, bottom: Dense) -> Dense:
    """Zero where `bottom` is."""
    return top / np.where(bottom > 0, bottom, np.inf)
