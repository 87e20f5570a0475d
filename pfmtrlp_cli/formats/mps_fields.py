"""Numbers, set names and warnings: what all sections of an MPS file share."""

import math
from collections import Counter
from typing import TypeAlias

from pfmtrlp_cli.base.errors import quoted
from pfmtrlp_cli.formats.text import Text

Record: TypeAlias = tuple[int, list[str]]
"""The number of a data line, and its fields."""

_FORTRAN_EXPONENT = str.maketrans("dD", "ee")


class Fields:
    def __init__(self, text: Text) -> None:
        self.error = text.error
        self._source = text.source
        self._first_sets: dict[str, str] = {}
        self._first_lines: dict[str, int | None] = {}
        self._counts: Counter[str] = Counter()

    def number(self, line: int, word: str) -> float:
        try:
            value = float(word)
        except ValueError:
            try:
                value = float(word.translate(_FORTRAN_EXPONENT))
            except ValueError:
                value = math.nan
        if value != value or "_" in word:  # Python reads 1_0 as ten
            hint = "; write a decimal point, and no separators" if "," in word else ""
            raise self.error(line, f"{quoted(word)} is not a number{hint}")
        return value

    def in_first_set(self, line: int, section: str, name: str) -> bool:
        """Whether a line belongs to the set in use. One without a set name always does."""
        if not name:
            self._first_sets.setdefault(section, "")
            return True
        first = self._first_sets.setdefault(section, name)
        if name != first:
            self.warn(line, f"only the first {section} set, {quoted(first)}, is used")
        return name == first

    def warn(self, line: int | None, message: str) -> None:
        self._first_lines.setdefault(message, line)
        self._counts[message] += 1

    def warnings(self) -> tuple[str, ...]:
        """Each warning once, at its first line."""
        return tuple(
            self._source
            + ("" if line is None else f":{line}")
            + f": {message}"
            + (f" ({self._counts[message]} times)" if self._counts[message] > 1 else "")
            for message, line in self._first_lines.items()
        )
