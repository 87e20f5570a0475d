"""A whole series, batch by batch: repair, test, and add to the pool."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, islice

import numpy as np
from scipy.special import chdtrc

from pfmtrlp_cli.base.phrases import counted, listed
from pfmtrlp_cli.formats.series_cells import NAMES_SHOWN, Tags
from pfmtrlp_cli.linalg.blas import thread_limiter
from pfmtrlp_cli.model.arrays import Dense, Mask, Vector
from pfmtrlp_cli.model.diagnosis import SIGNIFICANCE
from pfmtrlp_cli.model.history import History, Stamp, Stamps
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.readings import Entry, expanded
from pfmtrlp_cli.model.series import Batch, Meters, Series
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.series.pooling import Pool
from pfmtrlp_cli.series.repairs import Repairs, repair
from pfmtrlp_cli.series.statistics import Statistics
from pfmtrlp_cli.series.suspects import Blame, blame

# A batch has about this many rows, columns and entries. NumPy's cost for each call is then lost.
_BATCH_SIZE = 100_000
_UNSOLVED_KEPT = 5


class Sigmas:
    """The table of sigmas, with its patterns matched. Its values play no part."""

    def __init__(self, model: Problem, table: Sequence[Entry]) -> None:
        self.model, self.entries = model, expanded(model, table)
        self._labels = Meters(model, self.entries, None).names
        self.tags = Tags(self._labels, model)

    def meters(self, names: Sequence[str], max_sigmas: float | None) -> Meters:
        """Those with these names, and then the others."""
        entries = dict(zip(self._labels, self.entries, strict=True))
        named = [entries.pop(name) for name in names]
        return Meters(self.model, [*named, *entries.values()], max_sigmas)


class Run:
    """Iterate over it for the stamps. `history` then has what they say together."""

    def __init__(self, sigmas: Sigmas, series: Series, max_sigmas: float | None) -> None:
        self._series = series
        self._meters = sigmas.meters(series.meters, max_sigmas)
        self._is_silent = np.ones(len(self._meters.names), dtype=bool)
        self._pool = Pool(self._meters.names)
        self._statuses: Counter[Status] = Counter()
        self._unsolved: list[Stamp] = []
        self._empty = 0
        self._inconsistent, self._zeros = 0, np.zeros(len(self._meters.names), dtype=int)

    @property
    def count(self) -> int:
        return self._statuses.total()

    def __iter__(self) -> Iterator[Stamps]:
        with thread_limiter()(1):
            for batch in self._series.batches(1 + _BATCH_SIZE // self._meters.size):
                values = self._meters.completed(batch.values)
                self._is_silent &= np.isnan(values).all(axis=0)
                for stamps in self._in_parts(batch._replace(values=values)):
                    self._tally(stamps)
                    yield stamps

    def history(self) -> History:
        return History(
            self._statuses,
            self._inconsistent,
            self._unsolved,
            *self._pool.findings(),
            self._pool.trace(),
            (*self._series.warnings(), *self._warnings()),
        )

    def _in_parts(self, batch: Batch) -> Iterator[Stamps]:
        """A stamp that breaks the factor of its batch is singled out by halving."""
        count = len(batch.times)
        try:
            stamps = self._reconcile(batch)
        except FloatingPointError as error:
            if count > 1:
                yield from self._in_parts(batch.part(0, count // 2))
                yield from self._in_parts(batch.part(count // 2, count))
                return
            fault = f"its statistics are beyond double precision: {error}"
            stamps = self._reconcile(Batch(batch.times, np.nan * batch.values, {0: fault}))
        yield stamps

    def _reconcile(self, batch: Batch) -> Stamps:
        """If it raises, it has added nothing to the pool."""
        meters, stack = self._meters, self._meters.stack(batch.values)
        repairs, is_zero = repair(meters, stack), meters.is_percent & (batch.values == 0)
        test, shift = Statistics(stack, repairs.active), repairs.u * stack.sigma
        statuses, messages = self._outcomes(batch, repairs, is_zero)
        is_solved = np.array([status.is_solved for status in statuses])
        chi_square = repairs.chi_square
        chi_square[[*repairs.failures, *batch.faults]] = np.nan
        p_value = _p_values(chi_square, test.freedom)
        blames = blame(meters, test, repairs, p_value < SIGNIFICANCE)

        self._add_to_pool(batch, shift, test, is_solved)
        self._empty += int(np.count_nonzero(is_solved & np.isnan(batch.values).all(axis=1)))
        self._zeros += is_zero.sum(axis=0)
        for k in np.flatnonzero(~is_solved):
            for each in self._gross(blames[k]):
                self._pool.refuse(batch.times[k], each)

        values = np.hstack([repairs.x, (batch.values + shift)[:, meters.is_row]]) + 0.0
        sigmas = np.hstack([test.column_deviations, test.reading_deviations[:, meters.is_row]])
        is_unknown = np.isnan(values) | np.isnan(sigmas) | ~is_solved[:, None]
        values[is_unknown] = sigmas[is_unknown] = np.nan
        blamed = (dict.fromkeys(k for each in found for k in each.meters) for found in blames)
        suspects = [[meters.names[k] for k in each] for each in blamed]
        figures = chi_square, p_value, suspects, values, sigmas
        return Stamps(meters.quantities, batch.times, statuses, *figures, messages)

    def _outcomes(
        self, batch: Batch, repairs: Repairs, is_zero: Mask
    ) -> tuple[list[Status], list[str]]:
        names, limit = self._meters.names, self._meters.max_sigmas
        statuses = [Status.REPAIRED if chi else Status.OPTIMAL for chi in repairs.chi_square]
        messages = [""] * len(statuses)
        for k in np.flatnonzero((np.abs(repairs.u) > limit).any(axis=1)).tolist():
            u = repairs.u[k]
            worst = np.argsort(-np.abs(u), kind="stable")[: np.count_nonzero(np.abs(u) > limit)]
            moves = listed([f"{names[j]} by {u[j]:+.3g}" for j in worst], NAMES_SHOWN)
            statuses[k] = Status.INFEASIBLE
            messages[k] = f"the repair moves readings by more than {limit:g} sigmas: {moves}"
        for k, failure in repairs.failures.items():
            statuses[k], messages[k] = failure.status, failure.message
        for k in np.flatnonzero(is_zero.any(axis=1)).tolist():
            if messages[k]:
                zeros = listed(list(compress(names, is_zero[k])), NAMES_SHOWN)
                messages[k] += f"; a zero counts as exact, at {zeros}"
        for k, fault in batch.faults.items():
            statuses[k], messages[k] = Status.ERROR, fault
        return statuses, messages

    def _add_to_pool(self, batch: Batch, shift: Dense, test: Statistics, is_solved: Mask) -> None:
        """Without the bounds, and with percentages taken of the reconciled values.

        Taken of the readings, they give low ones more weight, which would add up to a bias.
        """
        sigma = test.sigma
        if self._meters.is_percent.any() or test.active.any():
            fairer = np.clip(self._meters.sigma_at(batch.values + shift), sigma / 2, sigma * 2)
            test = Statistics(replace(test.stack, sigma=fairer), np.zeros_like(test.active))
        counts = is_solved[:, None] & ~np.isnan(batch.values)
        shift = np.where(counts, shift, 0.0)
        self._pool.add(batch.times, shift, np.where(counts, sigma, np.nan), test)

    def _gross(self, blames: list[Blame]) -> list[Blame]:
        return [each for each in blames if abs(each.error) > self._meters.max_sigmas * each.sigma]

    def _tally(self, stamps: Stamps) -> None:
        self._statuses.update(stamps.statuses)
        is_solved = np.array([status.is_solved for status in stamps.statuses])
        self._inconsistent += int(np.count_nonzero(is_solved & (stamps.p_value < SIGNIFICANCE)))
        if not is_solved.all():
            room = _UNSOLVED_KEPT - len(self._unsolved)
            self._unsolved += islice(compress(stamps, ~is_solved), room)

    def _warnings(self) -> Iterator[str]:
        if self._is_silent.any():
            names = listed(list(compress(self._meters.names, self._is_silent)), NAMES_SHOWN)
            yield f"the series has no reading of {names}, so each stamp has a gap there"
        if self._empty:
            yield f"there is no reading at all, and so no test, in {counted(self._empty, 'stamp')}"
        if self._zeros.any():
            names = listed(list(compress(self._meters.names, self._zeros)), NAMES_SHOWN)
            count = counted(int(self._zeros.sum()), "reading")
            yield (
                f"a percentage of zero is zero, which makes {count} of {names} exact; "
                "if a zero may be wrong, give the sigma as a number"
            )


def _p_values(chi_square: Vector, freedom: Vector) -> Vector:
    return chdtrc(np.maximum(freedom, 1), chi_square * (freedom > 0))
