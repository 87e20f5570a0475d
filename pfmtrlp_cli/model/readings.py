"""Measured quantities, and the problem in which each of them is a row that may move."""

import fnmatch
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from numbers import Real

import numpy as np
from scipy import sparse

from pfmtrlp_cli.base.errors import InputError, did_you_mean, quoted
from pfmtrlp_cli.base.phrases import listed
from pfmtrlp_cli.model.arrays import Indices, Vector
from pfmtrlp_cli.model.bounds import bounds_rows_first
from pfmtrlp_cli.model.problem import INFINITY, Problem

# A meter that is off by more than this is broken, and no repair should rest on it.
DEFAULT_MAX_SIGMAS = 10.0
# The square of a sigma must neither overflow nor vanish.
LEAST_SIGMA = 1 / INFINITY**2
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Entry:
    """One line of a table of readings. `place` says where it stands, for messages."""

    place: str
    name: str
    sigma: float
    is_percent: bool = False
    value: float | None = None
    """None leaves the reading to the model, and NaN says that there is none."""
    kind: str = ""


@dataclass(frozen=True, eq=False)
class Readings:
    problem: Problem
    """The model with its readings put in, and with one more row for each measured column."""
    rows: Indices
    """Each reading's row in that problem."""
    sigma: Vector
    """Zero for a reading that is exact."""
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
        lower, upper = bounds_rows_first(model)
        entries, places, warnings = _with_readings(model, entries, lower, upper)
        given = list(zip(entries, (places < m).tolist(), lower[places], upper[places], strict=True))
        low, high, sigma = np.array([_ends_and_sigma(*each) for each in given]).reshape(-1, 3).T
        zeros = [e for e, s in zip(entries, sigma, strict=True) if e.sigma and not s]
        warnings += _warning(zeros, "a percentage of a zero reading is zero, so it counts as exact")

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
        return cls(problem, rows, sigma, _labels(entries, kinds), kinds, float(limit), warnings)

    @cached_property
    def row_sigma(self) -> Vector:
        """The sigma of every row: zero where it is exact."""
        sigma = np.zeros(self.problem.A.shape[0])
        sigma[self.rows] = self.sigma
        return sigma

    def in_sigmas(self, shift: Vector | None) -> Vector:
        if shift is None:
            return np.zeros(len(self.rows))
        return shift[self.rows] / np.where(self.sigma > 0, self.sigma, np.inf)

    @cached_property
    def measured_columns(self) -> tuple[Indices, Indices]:
        """The rows that were added for columns, and those columns."""
        rows = self.rows[[kind == "column" for kind in self.kinds]]
        return rows, sparse.csr_array(self.problem.A)[rows].indices.astype(np.intp)

    def without(self, readings: Sequence[int]) -> "Readings":
        """The same, but these readings demand nothing."""
        lower, upper = self.problem.row_lower.copy(), self.problem.row_upper.copy()
        rows = self.rows[list(readings)]
        lower[rows], upper[rows] = -np.inf, np.inf
        return replace(self, problem=replace(self.problem, row_lower=lower, row_upper=upper))

    @property
    def exact_part(self) -> Problem:
        return self.without(np.flatnonzero(self.sigma).tolist()).problem


def expanded(model: Problem, entries: Sequence[Entry]) -> list[Entry]:
    """With one entry for each name that a pattern matches. The first line that matches counts."""
    return _expanded(model, entries)[0]


def _expanded(model: Problem, entries: Sequence[Entry]) -> tuple[list[Entry], list[Entry]]:
    """Also the plain names that do not count, since they stand below a pattern that has them."""
    if not any("*" in entry.name for entry in entries):
        return list(entries), []
    names = {"row": dict.fromkeys(model.row_names), "column": dict.fromkeys(model.column_names)}
    named: set[tuple[str, str]] = set()
    matched: set[tuple[str, str]] = set()
    plain, hidden = [], []
    for entry in entries:
        kinds = [entry.kind] if entry.kind else list(names)
        own = {(kind, entry.name) for kind in kinds if entry.name in names.get(kind, ())}
        if own and own <= matched:
            hidden.append(entry)
        elif own or "*" not in entry.name or kinds[0] not in names:
            named |= own
            plain.append(entry)
        else:
            matches = re.compile(fnmatch.translate(re.sub(r"[?[]", r"[\g<0>]", entry.name))).match
            found = [(kind, name) for kind in kinds for name in names[kind] if matches(name)]
            if not found:
                raise _refusal(entry, f"matches no {' or '.join(kinds)} of the model")
            new = [key for key in found if key not in named and key not in matched]
            matched.update(new)
            plain += [replace(entry, kind=kind, name=name) for kind, name in new]
    return plain, hidden


def _with_readings(
    model: Problem, table: Sequence[Entry], lower: Vector, upper: Vector
) -> tuple[list[Entry], Indices, tuple[str, ...]]:
    """The entries that are no gaps, their places, and warnings. It frees the row of a gap."""
    entries, hidden = _expanded(model, table)
    places = _places(model, entries)
    is_row = places < len(model.row_names)
    is_blank = np.array([entry.value is None for entry in entries], dtype=bool)
    is_blank &= ~is_row & np.isin(lower[places], (0, -np.inf)) & (upper[places] == np.inf)
    is_gap = is_blank | np.isnan([entry.value or 0.0 for entry in entries])
    if entries and is_gap.all():
        raise _refusal(entries[0], "needs a value: no line of the table has a reading")
    lower[places[is_gap & is_row]], upper[places[is_gap & is_row]] = -np.inf, np.inf
    warnings = _warning(hidden, "a pattern above comes first, so this line does not count")
    warnings += _warning(
        list(compress(entries, is_blank)),
        "no value in the table or the model, so it counts as unmeasured",
    )
    return list(compress(entries, ~is_gap)), places[~is_gap], warnings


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
    if not sigma >= 0:
        raise _refusal(entry, f"has the sigma {sigma:g}; it must be positive, or 0 for exact")
    if entry.is_percent and sigma:
        if len(ends) == 2:
            raise _refusal(entry, "reads a range, so give its sigma as a number, not in percent")
        sigma *= abs(ends.pop()) / 100
    if not (sigma == 0 or LEAST_SIGMA < sigma < INFINITY):
        raise _refusal(entry, f"has the sigma {sigma:g}, which is out of range")
    return low, high, sigma


def _warning(entries: Sequence[Entry], text: str) -> tuple[str, ...]:
    """One for all these entries."""
    names = listed([quoted(entry.name) for entry in entries], _NAMES_SHOWN) if entries else ""
    return (f"{entries[0].place}: {names}: {text}",) if entries else ()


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
