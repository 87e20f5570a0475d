"""The BOUNDS section of an MPS file, and the defaults that it overrides."""

import math
from collections.abc import Iterable

import numpy as np

from pfmtrlp_cli.base.errors import did_you_mean, quoted
from pfmtrlp_cli.formats.mps_fields import Fields, Record
from pfmtrlp_cli.formats.remarks import RELAXED
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import INFINITY

_WITH_VALUE = ("UP", "LO", "FX", "UI", "LI")
_WITHOUT_VALUE = ("FR", "MI", "PL", "BV")


class Bounds:
    def __init__(self, fields: Fields, columns: dict[str, int]) -> None:
        self._fields = fields
        self._columns = columns
        self._lower: dict[int, float] = {}
        self._upper: dict[int, float] = {}
        self._negative_upper_lines: dict[int, int] = {}
        self._marked: list[int] = []
        self._stray_warning = ""

    def mark_integer(self, line: int, column: int) -> None:
        self._marked.append(column)
        self._fields.warn(line, RELAXED)

    def read(self, records: Iterable[Record]) -> None:
        for line, words in records:
            kind = words[0].upper()
            if kind in _WITH_VALUE:
                bound_set, name, value = self._split_with_value(line, words)
            elif kind in _WITHOUT_VALUE:
                (bound_set, name), value = self._split_without_value(line, words), 0.0
            elif kind in ("SC", "SI"):
                message = f"a semi-continuous bound ({kind}) has no place in a linear program"
                raise self._fields.error(line, message)
            else:
                known = ", ".join(_WITH_VALUE + _WITHOUT_VALUE)
                message = f"unknown bound type {quoted(words[0])}; use one of {known}"
                raise self._fields.error(line, message)
            if self._fields.in_first_set(line, "BOUNDS", bound_set):
                self._apply(line, kind, self._column(line, name), value)

    def resolve(self) -> tuple[Vector, Vector]:
        """The lower and upper bound of every column."""
        lower, upper = np.zeros(len(self._columns)), np.full(len(self._columns), np.inf)
        upper[[j for j in self._marked if j not in self._lower]] = 1.0
        lower[list(self._lower)] = list(self._lower.values())
        upper[list(self._upper)] = list(self._upper.values())
        for column, line in self._negative_upper_lines.items():
            if column not in self._lower and upper[column] < 0:
                lower[column] = -np.inf
                message = "a negative upper bound and no lower one: the lower becomes -infinity"
                self._fields.warn(line, message)
        return lower, upper

    def _split_with_value(self, line: int, words: list[str]) -> tuple[str, str, float]:
        if len(words) == 4:
            return words[1], words[2], self._fields.number(line, words[3])
        if len(words) > 4:
            raise self._fields.error(line, "a BOUNDS line holds a type, a set, a column, a value")
        if len(words) < 3 or (words[1] not in self._columns and words[2] in self._columns):
            raise self._fields.error(line, f"the {words[0]} bound has no value")
        return "", words[1], self._fields.number(line, words[2])

    def _split_without_value(self, line: int, words: list[str]) -> tuple[str, str]:
        """Writers may leave out the set name, add a value that means nothing, or both."""
        if not 2 <= len(words) <= 4:
            raise self._fields.error(line, f"a {words[0]} line holds a type, a set and a column")
        unnamed = len(words) == 2 or (
            len(words) == 3 and words[1] in self._columns and words[2] not in self._columns
        )
        for extra in words[2 if unnamed else 3 :]:
            self._fields.number(line, extra)
        return ("", words[1]) if unnamed else (words[1], words[2])

    def _column(self, line: int, name: str) -> int:
        column = self._columns.get(name)
        if column is None:
            # A hint searches every name, so only the first stray column gets one.
            if not self._stray_warning:
                hint = did_you_mean(name, self._columns)
                self._stray_warning = f"column {quoted(name)} is in BOUNDS but not COLUMNS{hint}"
            self._fields.warn(line, self._stray_warning)
            column = self._columns[name] = len(self._columns)
        return column

    def _apply(self, line: int, kind: str, column: int, value: float) -> None:
        if kind in ("UI", "LI", "BV"):
            self._fields.warn(line, RELAXED)
        if kind in ("LO", "LI", "FX"):
            if value >= INFINITY:
                raise self._fields.error(line, "a lower bound cannot be +infinity")
            self._set(self._lower, line, column, value)
        if kind in ("UP", "UI", "FX"):
            if value <= -INFINITY:
                raise self._fields.error(line, "an upper bound cannot be -infinity")
            if value < 0:
                self._negative_upper_lines[column] = line
            self._set(self._upper, line, column, value)
        if kind in ("MI", "FR", "BV"):
            self._set(self._lower, line, column, 0.0 if kind == "BV" else -math.inf)
        if kind in ("PL", "FR", "BV"):
            self._set(self._upper, line, column, 1.0 if kind == "BV" else math.inf)

    def _set(self, side: dict[int, float], line: int, column: int, value: float) -> None:
        if side.get(column, value) != value:
            self._fields.warn(line, "a bound is given again with another value; the last is used")
        side[column] = value
