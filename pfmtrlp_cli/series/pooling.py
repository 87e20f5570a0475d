"""The evidence on each meter, gathered over all stamps in a memory that does not grow."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pfmtrlp_cli.model.arrays import Dense
from pfmtrlp_cli.model.history import Fault, Meter, Trace
from pfmtrlp_cli.series.faults import Culprit, Evidence, Scores, ratio, worst_window
from pfmtrlp_cli.series.statistics import Statistics
from pfmtrlp_cli.series.suspects import Blame
from pfmtrlp_cli.series.windows import Times, Windows

# A series is tested in up to this many windows of time, and drawn in so many.
_TESTED, _DRAWN = 16, 512
# How a fault shows in the other meters takes a solve, so it is followed for this many only.
_FOLLOWED = 32
# A meter that makes this share of the stamps infeasible, and more than one, has no mere glitch.
_GROSS_SHARE = 0.01


@dataclass
class _Refusals:
    since: str
    until: str = ""
    count: int = 0
    errors: float = 0.0
    sigmas: float = 0.0


class Pool:
    def __init__(self, names: Sequence[str]) -> None:
        self._names, count = names, len(names)
        self._g, self._h = Windows(_TESTED, count), Windows(_TESTED, count)
        self._information: dict[int, Windows] = {}
        self._residuals, self._present = Windows(_DRAWN, count), Windows(_DRAWN, count)
        self._sigmas, self._times = np.zeros(count), Times()
        self._refusals: dict[tuple[int, ...], _Refusals] = {}

    def add(self, times: Sequence[str], shift: Dense, sigma: Dense, test: Statistics) -> None:
        """The next stamps. `sigma` is NaN for a gap and in a stamp that is not solved.

        `test` must ignore the bounds. One that binds pushes the same way whenever it does, and
        that would add up to a bias.
        """
        start, is_present = self._g.count, ~np.isnan(sigma)
        self._residuals.add(start, ratio(-shift, sigma))
        self._present.add(start, 1.0 * is_present)
        self._times.add(start, times, self._present.width)
        self._sigmas += np.nansum(sigma, axis=0)

        weight = ratio(1.0 * is_present, test.sigma)
        self._g.add(start, -weight * test.project(weight * shift) * (test.diagonal > 0))
        self._h.add(start, weight**2 * test.diagonal)
        self._information = {
            meter: self._information.get(meter) or Windows(_TESTED, len(self._names))
            for meter in self._to_follow()
        }
        for meter, information in self._information.items():
            unit = (np.arange(len(self._names)) == meter) & (test.diagonal > 0)
            information.add(start, weight * test.project(weight * unit))

    def refuse(self, time: str, blame: Blame) -> None:
        """Note a stamp that these meters have made infeasible."""
        refusals = self._refusals.setdefault(blame.meters, _Refusals(time))
        refusals.until, refusals.count = time, refusals.count + 1
        refusals.errors += blame.error
        refusals.sigmas += blame.sigma

    def findings(self) -> tuple[dict[str, Meter], tuple[Fault, ...]]:
        evidence = self._evidence()
        culprits = evidence.culprits()
        g, h = (each.sum(axis=0) for each in evidence.scores)
        for culprit in reversed(culprits):
            for total, scores in zip((g, h), culprit.scores, strict=True):
                total[culprit.meters] = scores[:, culprit.meters].sum(axis=0)
        refused: Counter[int] = Counter()
        for group, refusals in self._refusals.items():
            refused.update(dict.fromkeys(group, refusals.count))
        stamps = self._present.sums.sum(axis=0)
        meters = {
            name: Meter(
                z=float(g[k] / h[k] ** 0.5) if h[k] else None,
                bias=float(g[k] / h[k]) if h[k] else None,
                stamps=int(stamps[k]),
                sigma=float(self._sigmas[k] / stamps[k]) if stamps[k] else None,
                refused=refused[k],
            )
            for k, name in enumerate(self._names)
        }
        return meters, (*self._gross_faults(), *map(self._fault, culprits))

    def trace(self) -> Trace:
        present, width = self._present.sums, self._present.width
        residuals = np.where(present > 0, ratio(self._residuals.sums, present), np.nan)
        return Trace(residuals, width, [self._times[k * width] for k in range(len(present))])

    def _to_follow(self) -> list[int]:
        """The culprits so far, and the meters that are nearest to becoming one."""
        checked = np.flatnonzero(self._h.sums.sum(axis=0))
        if len(checked) <= _FOLLOWED:
            return checked.tolist()
        evidence = self._evidence()
        chosen = evidence.search()
        margins = evidence.margins(chosen)
        margins[chosen] = np.inf
        return checked[np.argsort(-margins[checked], kind="stable")[:_FOLLOWED]].tolist()

    def _evidence(self) -> Evidence:
        """A window in which a meter was not followed gets the links of all the others."""
        links = {}
        for meter, information in self._information.items():
            information.widen_to(self._g.count)
            sums = information.sums
            sums = np.where(sums[:, [meter]] > 0, sums, sums.sum(axis=0))
            links[meter] = ratio(sums, sums[:, [meter]])
        return Evidence(Scores(self._g.sums, self._h.sums), links)

    def _fault(self, culprit: Culprit) -> Fault:
        meter, width, count = culprit.meters[0], self._g.width, self._g.count
        g, h = (each[:, meter] for each in culprit.scores)
        if (worst := worst_window(g, h)) is None:
            kind, size, first, end = "bias", g.sum() / h.sum(), 0, count
        else:
            first = worst * width
            kind, size, end = "drift", g[worst] / h[worst], min(first + width, count)
        sigma = self._sigmas[meter] / self._present.sums[:, meter].sum()
        names = tuple(self._names[k] for k in culprit.meters)
        return Fault(
            names, kind, float(size), float(sigma), self._times[first], self._times[end - 1]
        )

    def _gross_faults(self) -> list[Fault]:
        """A gap can make a meter look like another. So a group is named only if it is all new."""
        faults, named = [], set[int]()
        for group, r in sorted(self._refusals.items(), key=lambda item: -item[1].count):
            if r.count >= max(2, _GROSS_SHARE * self._g.count) and named.isdisjoint(group):
                named.update(group)
                names = tuple(self._names[k] for k in group)
                size, sigma = r.errors / r.count, r.sigmas / r.count
                faults.append(Fault(names, "gross", size, sigma, r.since, r.until))
        return faults
