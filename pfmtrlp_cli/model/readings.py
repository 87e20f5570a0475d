"""Measured quantities, and the problem in which each of them is a row that may move."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real

import numpy as np
from scipy import sparse

from pfmtrlp_cli.base.errors import InputError, did_you_mean, quoted
from pfmtrlp_cli.model.arrays import Indices, Vector
from pfmtrlp_cli.model.bounds import bounds_rows_first
from pfmtrlp_cli.model.problem import INFINITY, Problem

# A meter that is off by more than this is broken, and no repair should rest on it.
DEFAULT_MAX_SIGMAS = 10.0
# The square of a sigma must neither overflow nor vanish.
_LEAST_SIGMA = 1 / INFINITY**2


@dataclass(frozen=True)
class Entry:
    """One line of a table of readings. `place` says where it stands, for messages."""

    place: str
    name: str
    sigma: float
    is_percent: bool = False
    value: float | None = None
    kind: str = ""


@dataclass(frozen=True, eq=False)
class Readings:
    problem: Problem
    """The model with its readings put in, and with one more row for each measured column."""
    rows: Indices
    """Each reading's row in that problem."""
    sigma: Vector
    names: tuple[str, ...]
    kinds: tuple[str, ...]
    max_sigmas: float = DEFAULT_MAX_SIGMAS
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, model: Problem, entries: Sequence[Entry], max_sigmas: float | None) -> "Readings":
        """Raises InputError for an entry that does not suit the model."""
        limit: object = DEFAULT_MAX_SIGMAS if max_sigmas is None else max_sigmas
        if not (isinstance(limit, Real) and 0 <= float(limit) < math.inf):
            raise InputError(f"max_sigmas must be zero or a positive number, not {limit!r}")
        m, n = model.A.shape
        places = _places(model, entries)
        lower, upper = bounds_rows_first(model)
        given = list(zip(entries, (places < m).tolist(), lower[places], upper[places], strict=True))
        low, high, sigma = np.array([_ends_and_sigma(*each) for each in given]).reshape(-1, 3).T

        is_column = places >= m
        columns, count = places[is_column] - m, int(is_column.sum())
        rows = np.where(is_column, m + np.cumsum(is_column) - 1, places)
        row_lower, row_upper = (np.append(ends[:m], np.zeros(count)) for ends in (lower, upper))
        row_lower[rows], row_upper[rows] = low, high
        bounds_move = places[is_column & np.array([e.value is None for e in entries], dtype=bool)]
        lower[bounds_move], upper[bounds_move] = -np.inf, np.inf
        picks = sparse.csc_array((np.ones(count), (np.arange(count), columns)), shape=(count, n))
        problem = replace(
            model,
            A=sparse.vstack([model.A, picks]),
            row_lower=row_lower,
            row_upper=row_upper,
            lower=lower[m:],
            upper=upper[m:],
            row_names=model.row_names + _new_names(model, columns),
        )
        kinds = tuple("column" if flag else "row" for flag in is_column)
        warnings = tuple(
            f"{entry.place}: {quoted(entry.name)} has no value, so it only says that the column is "
            "not negative; put its reading under 'value', or delete the line"
            for entry, is_row, *ends in given
            if not is_row and entry.value is None and ends == [0, np.inf]
        )
        return cls(problem, rows, sigma, _labels(entries, kinds), kinds, float(limit), warnings)

    @cached_property
    def row_sigma(self) -> Vector:
        """The sigma of every row: zero where it is exact."""
        sigma = np.zeros(self.problem.A.shape[0])
        sigma[self.rows] = self.sigma
        return sigma

    def in_sigmas(self, shift: Vector | None) -> Vector:
        return np.zeros(len(self.rows)) if shift is None else shift[self.rows] / self.sigma

    def without(self, readings: Sequence[int]) -> "Readings":
        """The same, but these readings demand nothing."""
        lower, upper = self.problem.row_lower.copy(), self.problem.row_upper.copy()
        rows = self.rows[list(readings)]
        lower[rows], upper[rows] = -np.inf, np.inf
        return replace(self, problem=replace(self.problem, row_lower=lower, row_upper=upper))

    @property
    def exact_part(self) -> Problem:
        return self.without(range(len(self.rows))).problem


def _places(model: Problem, entries: Sequence[Entry]) -> Indices:
    """Where each entry stands among the rows and then the columns."""
    m = len(model.row_names)
    known = {
        "row": {name: k for k, name in enumerate(model.row_names)},
        "column": {name: k for k, name in enumerate(model.column_names, m)},
    }
    seen: dict[int, Entry] = {}
    for entry in entries:
        name, kinds = entry.name, [entry.kind] if entry.kind else list(known)
        if entry.kind and entry.kind not in known:
            raise _refusal(entry, f"has the kind {quoted(entry.kind)}; write row or column")
        found = [known[kind][name] for kind in kinds if name in known[kind]]
        if not found:
            others = [kind for kind in known if name in known[kind]]
            candidates = (candidate for kind in kinds for candidate in known[kind])
            hint = f", but a {others[0]}" if others else did_you_mean(name, candidates)
            hint = hint or "; if it is garbled, save the table as UTF-8" * (not name.isascii())
            raise _refusal(entry, f"is not a {' or '.join(kinds)} of the model{hint}")
        if len(found) > 1:
            raise _refusal(entry, "is both a row and a column; give its kind")
        if found[0] in seen:
            raise _refusal(entry, f"already has a reading, at {seen[found[0]].place}")
        seen[found[0]] = entry
    return np.array(list(seen), dtype=np.intp)


def _ends_and_sigma(entry: Entry, is_row: bool, low: float, high: float) -> tuple[float, ...]:
    """The range that a reading demands, from the bounds in the model, and its absolute sigma."""
    ends = {end for end in (low, high) if math.isfinite(end)}
    if entry.value is None:
        if not ends:
            raise _refusal(entry, "needs a value, since it has no bound in the model")
    elif not abs(entry.value) < INFINITY:
        raise _refusal(entry, f"has the value {entry.value:g}, which is no reading")
    elif is_row and len(ends) == 2:
        raise _refusal(entry, "is a row with a range, so it has no one right-hand side to replace")
    else:
        stays_open = is_row and bool(ends)
        low = low if stays_open and math.isinf(low) else entry.value
        high = high if stays_open and math.isinf(high) else entry.value
        ends = {entry.value}

    sigma = entry.sigma
    if not sigma > 0:
        raise _refusal(
            entry, f"has the sigma {sigma:g}; it must be positive. Leave out what is exact"
        )
    if entry.is_percent:
        if len(ends) == 2 or ends == {0}:
            reading = "a range" if len(ends) == 2 else "zero"
            raise _refusal(entry, f"reads {reading}, so give its sigma as a number, not in percent")
        sigma *= abs(ends.pop()) / 100
    if not _LEAST_SIGMA < sigma < INFINITY:
        raise _refusal(entry, f"has the sigma {sigma:g}, which is out of range")
    return low, high, sigma


def _refusal(entry: Entry, fault: str) -> InputError:
    return InputError(f"{entry.place}: {quoted(entry.name)} {fault}")


def _labels(entries: Sequence[Entry], kinds: tuple[str, ...]) -> tuple[str, ...]:
    """The names, with the kind added where a row and a column of one name are both measured."""
    uses = Counter(entry.name for entry in entries)
    return tuple(
        entry.name if uses[entry.name] == 1 else f"{entry.name} ({kind})"
        for entry, kind in zip(entries, kinds, strict=True)
    )


def _new_names(model: Problem, columns: Indices) -> tuple[str, ...]:
    taken, prefix = set(model.row_names), "reading of "
    while not taken.isdisjoint(names := tuple(prefix + model.column_names[j] for j in columns)):
        prefix += " "
    return names
