"""What the statements of an LP file add up to."""

import math
import re

import numpy as np
from scipy import sparse

from pfmtrlp_cli.base.errors import quoted
from pfmtrlp_cli.formats.names import unused
from pfmtrlp_cli.formats.remarks import Remarks
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.problem import INFINITY, Problem

_LIKE_ARITHMETIC = re.compile(r"/[0-9.]+$|[;!,]$|^%|^_000|^[^(\[]*,")

Terms = dict[int, float]
"""Coefficients by column."""


class LpModel(Remarks):
    def __init__(self, text: Text) -> None:
        super().__init__(text.source)
        self._error = text.error
        self.columns: dict[str, int] = {}
        self.maximize, self.offset = False, 0.0
        self.costs: Terms = {}
        self.binary: list[int] = []
        self._labels: list[tuple[int, str]] = []
        self._row_bounds: list[tuple[float, float]] = []
        self._starts = [0]
        self._indices: list[int] = []
        self._values: list[float] = []
        self._lower: dict[int, float] = {}
        self._upper: dict[int, float] = {}
        self._upper_lines: dict[int, int] = {}

    def column(self, name: str) -> int:
        return self.columns.setdefault(name, len(self.columns))

    def add_row(self, line: int, label: str, terms: Terms, lower: float, upper: float) -> None:
        self._check_reachable(line, lower, upper)
        self._labels.append((line, label))
        self._row_bounds.append((lower, upper))
        self._indices += terms
        self._values += terms.values()
        self._starts.append(len(self._indices))

    def set_bounds(self, line: int, column: int, lower: float | None, upper: float | None) -> None:
        self._check_reachable(line, lower or 0.0, upper or 0.0)
        for side, value in (self._lower, lower), (self._upper, upper):
            if value is not None:
                if side.get(column, value) != value:
                    self.warn(line, "a bound is given again with another value; the last is used")
                side[column] = value
        if upper is not None:
            self._upper_lines[column] = line

    def problem(self, name: str, *, by_or_tools: bool) -> Problem:
        m, n = len(self._labels), len(self.columns)
        c, lower, upper = np.zeros(n), np.zeros(n), np.full(n, math.inf)
        for vector, given in (c, self.costs), (lower, self._lower), (upper, self._upper):
            vector[list(given)] = list(given.values())
        lower[self.binary] = np.maximum(lower[self.binary], 0.0)
        upper[self.binary] = np.minimum(upper[self.binary], 1.0)
        self._doubt_lower_bounds(by_or_tools)
        if odd := next(filter(_LIKE_ARITHMETIC.search, self.columns), None):
            self.warn(None, f"{quoted(odd)} is read as the name of one column")
        entries = np.array(self._values), np.array(self._indices, dtype=int), self._starts
        row_lower, row_upper = np.reshape(self._row_bounds, (m, 2)).T
        return Problem(
            name=name,
            A=sparse.csr_array(entries, shape=(m, n)),
            c=c,
            offset=self.offset,
            maximize=self.maximize,
            row_lower=row_lower,
            row_upper=row_upper,
            lower=lower,
            upper=upper,
            row_names=self._row_names(),
            column_names=tuple(self.columns),
            warnings=self.warnings(),
        )

    def _check_reachable(self, line: int, lower: float, upper: float) -> None:
        if lower >= INFINITY or upper <= -INFINITY:
            raise self._error(line, "no value can meet this infinite bound")

    def _doubt_lower_bounds(self, by_or_tools: bool) -> None:
        for column, line in self._upper_lines.items():
            if column not in self._lower and (by_or_tools or self._upper[column] < 0):
                why = "OR-Tools may have meant none" if by_or_tools else "the upper one is negative"
                self.warn(line, f"a missing lower bound is 0, though {why}; write -inf <= for none")

    def _row_names(self) -> tuple[str, ...]:
        taken, seen, names = {label for _, label in self._labels}, set(), []
        for position, (line, label) in enumerate(self._labels, 1):
            if label in seen:
                self.warn(line, f"rows named {quoted(label)} are told apart by their numbers")
            name = label
            if not label or label in seen:
                name = unused(f"{label}_{position}" if label else f"R{position}", taken)
                taken.add(name)
            seen.add(name)
            names.append(name)
        return tuple(names)
