"""What the records of an MPS file mean. Free, fixed and packed files all end up here."""

import math
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np
from scipy import sparse

from pfmtrlp_cli.base.errors import did_you_mean, quoted
from pfmtrlp_cli.formats.mps_bounds import Bounds
from pfmtrlp_cli.formats.mps_fields import Fields, Record
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import INFINITY, Problem

Records: TypeAlias = Iterable[Record]


class MpsModel:
    """Collects the sections of one file, and builds the Problem."""

    def __init__(self, fields: Fields) -> None:
        self.fields = fields
        self.maximize = False
        self.objective_name: Record | None = None
        self.constant_sign = -1.0
        self._rows: dict[str, int] = {}  # N rows included
        self._kinds: list[str] = []
        self._columns: dict[str, int] = {}
        self._starts: list[int] = []
        self._entry_rows: list[int] = []
        self._entry_values: list[float] = []
        self._rhs: dict[int, float] = {}
        self._ranges: dict[int, float] = {}
        self._bounds = Bounds(fields, self._columns)

    def declares(self, name: str) -> bool:
        return name in self._rows or name in self._columns

    def read_rows(self, records: Records) -> None:
        error = self.fields.error
        for line, words in records:
            if len(words) != 2:
                raise error(line, "a ROWS line holds a type and a name")
            kind, name = words[0].upper(), words[1]
            if kind not in ("N", "E", "L", "G"):
                raise error(line, f"unknown row type {quoted(words[0])}; use N, E, L or G")
            if name in self._rows:
                raise error(line, f"row {quoted(name)} is declared twice")
            self._rows[name] = len(self._kinds)
            self._kinds.append(kind)

    def read_columns(self, records: Records) -> None:
        error, number, find_row = self.fields.error, self.fields.number, self._rows.get
        add_row, add_value = self._entry_rows.append, self._entry_values.append
        column, integer = None, False
        used: set[int] = set()
        for line, words in records:
            count = len(words)
            if count > 1 and words[-1][-1:] in "'GDgd" and self._is_marker(words):
                integer = self._marker_opens(line, words)
                continue
            if count != 3 and count != 5:
                raise error(line, "a COLUMNS line holds a column, then one or two rows with values")
            if words[0] != column:
                column, used = words[0], set()
                self._start_column(line, column, integer)
            for k in (1,) if count == 3 else (1, 3):
                row = find_row(words[k])
                if row is None:
                    raise self._unknown_row(line, words[k])
                if row in used:
                    where = f"column {quoted(column)} in row {quoted(words[k])}"
                    raise error(line, f"duplicate entry: a second value for {where}")
                value = number(line, words[k + 1])
                if not -INFINITY < value < INFINITY:
                    raise error(line, f"the coefficient {quoted(words[k + 1])} is infinite")
                used.add(row)
                add_row(row)
                add_value(value)

    def read_rhs(self, records: Records) -> None:
        for line, row, value in self._row_values("RHS", records, self._rhs):
            if abs(value) >= INFINITY and self._kinds[row] != ("L" if value > 0 else "G"):
                kind = self._kinds[row]
                raise self.fields.error(
                    line, f"this infinite RHS does not fit a row of type {kind}"
                )

    def read_ranges(self, records: Records) -> None:
        for line, row, _ in self._row_values("RANGES", records, self._ranges):
            if self._kinds[row] == "N":
                self.fields.warn(line, "a range on an N row is ignored")

    def read_bounds(self, records: Records) -> None:
        self._bounds.read(records)

    def problem(self, name: str) -> Problem:
        lower, upper = self._bounds.resolve()
        m, n = len(self._kinds), len(self._columns)
        # Columns that only BOUNDS names are empty.
        starts = self._starts + [len(self._entry_rows)] * (n + 1 - len(self._starts))
        entries = np.array(self._entry_values), np.array(self._entry_rows, dtype=int), starts
        matrix = sparse.csc_array(entries, shape=(m, n)).tocsr()
        constraints = np.flatnonzero(np.array(self._kinds, dtype="U1") != "N")
        objective = self._objective_row()
        row_lower, row_upper = self._row_bounds()
        names = list(self._rows)
        return Problem(
            name=name,
            A=matrix[constraints],
            c=np.zeros(n) if objective is None else matrix[[objective]].toarray()[0],
            offset=0.0 if objective is None else self._constant(objective),
            maximize=self.maximize,
            row_lower=row_lower[constraints],
            row_upper=row_upper[constraints],
            lower=lower,
            upper=upper,
            row_names=tuple(names[i] for i in constraints.tolist()),
            column_names=tuple(self._columns),
            warnings=self.fields.warnings(),
        )

    def _start_column(self, line: int, name: str, integer: bool) -> None:
        if name in self._columns:
            message = f"column {quoted(name)} starts again after another; keep its lines together"
            raise self.fields.error(line, message)
        if integer:
            self._bounds.mark_integer(line, len(self._columns))
        self._columns[name] = len(self._columns)
        self._starts.append(len(self._entry_rows))

    def _is_marker(self, words: list[str]) -> bool:
        return words[-2].strip("'").upper() == "MARKER" and words[-2] not in self._rows

    def _marker_opens(self, line: int, words: list[str]) -> bool:
        kind = words[-1].strip("'").upper()
        if kind not in ("INTORG", "INTEND"):
            what = "a special ordered set (SOS)" if kind.startswith("SOS") else quoted(kind)
            raise self.fields.error(line, f"a marker for {what} has no place in a linear program")
        return kind == "INTORG"

    def _row_values(
        self, section: str, records: Records, values: dict[int, float]
    ) -> Iterator[tuple[int, int, float]]:
        """Store the values of the section's first set in `values`, and yield each one."""
        for line, words in records:
            if not 2 <= len(words) <= 5:
                message = f"a line of {section} holds a set name, then one or two rows with values"
                raise self.fields.error(line, message)
            first = len(words) % 2
            if first and words[0] in self._rows and words[1] not in self._rows:
                raise self.fields.error(line, f"{quoted(words[-1])} has no value")
            wanted = self.fields.in_first_set(line, section, words[0] if first else "")
            for k in range(first, len(words), 2):
                row = self._rows.get(words[k])
                if row is None:
                    if k + 2 == len(words) and words[k + 1] in self._rows:
                        raise self.fields.error(line, f"row {quoted(words[k + 1])} has no value")
                    raise self._unknown_row(line, words[k])
                value = self.fields.number(line, words[k + 1])
                if not wanted:
                    continue
                if values.setdefault(row, value) != value:
                    message = f"duplicate entry: a second {section} value for {quoted(words[k])}"
                    raise self.fields.error(line, message)
                yield line, row, value

    def _unknown_row(self, line: int, name: str) -> Exception:
        hint = did_you_mean(name, self._rows)
        return self.fields.error(line, f"row {quoted(name)} is not declared in ROWS{hint}")

    def _objective_row(self) -> int | None:
        candidates = [name for name, row in self._rows.items() if self._kinds[row] == "N"]
        if self.objective_name is not None:
            line, (name,) = self.objective_name
            if name not in candidates:
                hint = did_you_mean(name, candidates)
                raise self.fields.error(line, f"OBJNAME {quoted(name)} is not an N row{hint}")
        elif candidates:
            name = candidates[0]
        else:
            self.fields.warn(None, "there is no N row, so the objective is zero")
            return None
        if len(candidates) > 1:
            self.fields.warn(None, f"{quoted(name)} is the objective; other N rows are dropped")
        return self._rows[name]

    def _constant(self, objective: int) -> float:
        value = self._rhs.get(objective, 0.0)
        if value and self.constant_sign > 0:
            message = "GLPK wrote this file, so the objective's RHS is read as +constant"
            self.fields.warn(None, message)
        return self.constant_sign * value + 0.0

    def _row_bounds(self) -> tuple[Vector, Vector]:
        kinds = np.array(self._kinds, dtype="U1")
        rhs = np.zeros(len(kinds))
        rhs[list(self._rhs)] = list(self._rhs.values())
        lower, upper = np.where(kinds == "L", -np.inf, rhs), np.where(kinds == "G", np.inf, rhs)
        for row, span in self._ranges.items():
            if abs(rhs[row]) >= INFINITY:
                self.fields.warn(None, "a range on a row with an infinite RHS is ignored")
                continue
            width = math.inf if abs(span) >= INFINITY else abs(span)
            if kinds[row] == "G" or (kinds[row] == "E" and span > 0):
                upper[row] = rhs[row] + width
            else:
                lower[row] = rhs[row] - width
        return lower, upper
