"""Numbers, set names and warnings: what all sections of an MPS file share."""

import math
from typing import TypeAlias

from pfmtrlp_cli.base.errors import quoted
from pfmtrlp_cli.formats.remarks import Remarks
from pfmtrlp_cli.formats.text import Text

Record: TypeAlias = tuple[int, list[str]]
"""The number of a data line, and its fields."""

_FORTRAN_EXPONENT = str.maketrans("dD", "ee")


class Fields(Remarks):
    def __init__(self, text: Text) -> None:
        super().__init__(text.source)
        self.error = text.error
        self._first_sets: dict[str, str] = {}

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
