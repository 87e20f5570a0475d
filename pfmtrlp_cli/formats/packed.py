"""The packed format in which netlib.org serves its problems.

After the NAME line come two lines of counts, and then the body in base-92 digits: a table of
common numbers, the rows, and the entries of COLUMNS, RHS, RANGES and BOUNDS. A check line follows
every 71 lines, with one digit for each. The body decodes to the records of an MPS file.
"""

import re
from collections.abc import Iterator

from pfmtrlp_cli.base.limits import PACKED_COUNT
from pfmtrlp_cli.formats.mps_model import MpsModel
from pfmtrlp_cli.formats.mps_records import ListedRecords
from pfmtrlp_cli.formats.remarks import Remarks
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.problem import Problem

_ALPHABET = [chr(code) for code in range(ord("!"), ord("~") + 1) if chr(code) not in ":\\"]
_DIGITS = {character: value for value, character in enumerate(_ALPHABET)}
_GROUP = 71
_BOUND_TYPES = ("UP", "LO", "FX", "FR", "MI", "PL")
# No count or integer of a real file comes near this; it keeps a run of digits from growing.
_LARGEST_INTEGER = 10**30
_HEADER = re.compile(r"\nNAME.*\n(?:[ \t]*\d+\b){8}[ \t]*$", re.MULTILINE | re.ASCII)

_Record = tuple[int, list[str]]


def is_packed(text: Text) -> bool:
    return _HEADER.search("\n" + text.head) is not None


def read_packed(text: Text, name: str) -> Problem:
    body = _Body(text)
    rows, columns, _, nonzeros, _, rhs_entries, _, range_entries = body.counts(8)
    _, bound_entries, table_size = body.counts(3)
    body.read_table(table_size)
    remarks = Remarks(text.source)
    model = MpsModel(remarks)
    model.read_rows(ListedRecords(remarks, body.rows(rows)))
    model.read_columns(ListedRecords(remarks, body.entries(nonzeros, are_columns=True)))
    if len(body.column_names) != columns:
        raise body.error(f"the header promises {columns} columns, not {len(body.column_names)}")
    model.read_rhs(ListedRecords(remarks, body.entries(rhs_entries)))
    model.read_ranges(ListedRecords(remarks, body.entries(range_entries)))
    model.read_bounds(ListedRecords(remarks, body.bounds(bound_entries)))
    body.check_group()
    return model.problem(name)


def check_digit(line: str) -> str:
    h = 0
    for character in line:
        h = (h >> 1) + _DIGITS.get(character, 92) + (16384 if h & 1 else 0)
    return _ALPHABET[h % 92]


class _Body:
    """A cursor over the file, from its NAME line on."""

    def __init__(self, text: Text) -> None:
        self._text = text
        self._lines = text.lines()
        self._number = next(number for number, line in self._lines if line.startswith("NAME"))
        self._unchecked: list[tuple[int, str]] = []
        self._line, self._position = "", 0
        self._table: list[str] = []
        self._row_names: list[str] = []
        self.column_names: list[str] = []

    def error(self, message: str) -> Exception:
        return self._text.error(self._number, f"damaged packed file: {message}")

    def counts(self, how_many: int) -> list[int]:
        words = self._raw_line().split()
        if len(words) != how_many or not all(re.fullmatch("[0-9]{1,99}", word) for word in words):
            raise self.error(f"expected {how_many} counts")
        counts = [int(word) for word in words]
        if max(counts) > PACKED_COUNT.value:
            raise self._text.error(self._number, PACKED_COUNT.refusal(f"the count {max(counts):,}"))
        return counts

    def read_table(self, size: int) -> None:
        for _ in range(size):
            self._table.append(self._value())

    def rows(self, count: int) -> Iterator[_Record]:
        for _ in range(count):
            line = self._whole_line()
            self._row_names.append(line[1:].strip())
            yield self._number, [line[:1], self._row_names[-1]]

    def entries(self, count: int, *, are_columns: bool = False) -> Iterator[_Record]:
        for name, index in self._named_indices(count):
            if are_columns and self.column_names[-1:] != [name]:
                self.column_names.append(name)
            row = self._look_up(self._row_names, index, "row")
            value = self._value()
            yield self._number, [name, row, value]

    def bounds(self, count: int) -> Iterator[_Record]:
        for name, index in self._named_indices(count):
            kind = self._look_up(_BOUND_TYPES, index, "bound type")
            column = self._look_up(self.column_names, self._index(self._first_digit()), "column")
            value = self._value() if index <= 3 else "0"
            yield self._number, [kind, name, column, value]

    def check_group(self) -> None:
        """Compare the lines read since the last check line with the next one."""
        if not self._unchecked:
            return
        check = self._raw_line().rstrip()
        if len(check) != len(self._unchecked) + 1 or check[0] != " ":
            raise self.error("expected a check line")
        for (number, line), digit in zip(self._unchecked, check[1:], strict=True):
            if digit not in (check_digit(line), check_digit(line.rstrip())):
                self._number = number
                raise self.error("this line does not match its check digit")
        self._unchecked.clear()

    def _named_indices(self, count: int) -> Iterator[tuple[str, int]]:
        """The leading index of each entry, with the column or set that an index 0 last named."""
        self._line, self._position, name = "", 0, ""
        for _ in range(count):
            while (index := self._index(self._first_digit())) == 0:
                name = self._line[self._position :].strip()
                self._position = len(self._line)
            yield name, index

    def _look_up(self, items: list[str] | tuple[str, ...], index: int, what: str) -> str:
        if not 1 <= index <= len(items):
            raise self.error(f"there is no {what} number {index}")
        return items[index - 1]

    def _value(self) -> str:
        """A number, as decimal text, so that it rounds exactly as in the MPS file."""
        k = self._first_digit()
        if k < 46:
            return self._look_up(self._table, self._index(k), "table entry")
        sign, k = ("-", k - 69) if k >= 69 else ("", k - 46)
        if k >= 11:
            return f"{sign}{k - 17 if k >= 17 else self._with_tail(k - 11)}"
        exponent = self._digit() - 50
        high, mantissa = "", 0
        for _ in range(k + 1):
            if mantissa >= 10**8 and not high:
                high, mantissa = str(mantissa), 0
            mantissa = 92 * mantissa + self._digit()
        return f"{sign}{high + str(mantissa)[1:] if high else mantissa}e{exponent}"

    def _index(self, k: int) -> int:
        if k >= 46:
            raise self.error("expected an index")
        return k - 23 if k >= 23 else self._with_tail(k)

    def _with_tail(self, x: int) -> int:
        while x < _LARGEST_INTEGER:
            digit = self._digit()
            x = 46 * x + digit % 46
            if digit >= 46:
                return x
        raise self.error("an integer does not end")

    def _first_digit(self) -> int:
        if self._position >= len(self._line):
            self._line, self._position = self._whole_line(), 0
        return self._digit()

    def _digit(self) -> int:
        digit = _DIGITS.get(self._line[self._position : self._position + 1])
        if digit is None:
            raise self.error("expected a digit")
        self._position += 1
        return digit

    def _whole_line(self) -> str:
        while True:
            if len(self._unchecked) == _GROUP:
                self.check_group()
            line = self._raw_line()
            self._unchecked.append((self._number, line))
            if not line.startswith(":"):  # an extension, which only the check line counts
                return line.rstrip()

    def _raw_line(self) -> str:
        item = next(self._lines, None)
        if item is None:
            raise self.error("it is cut off")
        self._number = item[0]
        return item[1].rstrip("\n")
