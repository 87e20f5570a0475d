"""A table of readings, as a spreadsheet saves it or as a Python mapping."""

import csv
import math
import re
from collections.abc import Iterator, Mapping
from numbers import Real
from pathlib import Path

from pfmtrlp_cli.base.errors import InputError, did_you_mean, quoted
from pfmtrlp_cli.formats.gaps import is_gap
from pfmtrlp_cli.formats.reader import file_bytes
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.readings import Entry

_COLUMNS = ("name", "sigma", "value", "kind")
_SEPARATORS = ",;\t|"
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
# 1,234 or 1.234: a thousand and more, or little more than one.
_MAY_BE_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

Record = tuple[str, dict[str, str]]
"""The place of a line, and its cells by column."""


def read_table(path: Path) -> list[Entry]:
    data = file_bytes(path)
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{path} is a workbook; save its sheet of readings as CSV")
    text = Text.of(data, str(path))
    header_line, separator = _find_header(text)
    records = list(_records(text, header_line, separator))
    if not records:
        raise InputError(f"{path} has no readings below its header")
    mark = _decimal_mark(records, separator)
    return [_entry(place, cells, mark) for place, cells in records]


def from_mapping(readings: Mapping[str, object]) -> list[Entry]:
    """Each name has a sigma, a pair (value, sigma), or a mapping with the table's columns."""
    if not readings:
        raise InputError("measured holds no readings")
    entries = []
    for name, given in readings.items():
        place = f"measured[{name!r}]"
        if isinstance(given, tuple | list) and len(given) == 2:
            given = {"value": given[0], "sigma": given[1]}
        fields = given if isinstance(given, Mapping) else {"sigma": given}
        for key in fields.keys() - set(_COLUMNS[1:]):
            hint = did_you_mean(str(key), _COLUMNS[1:])
            raise InputError(f"{place}: {quoted(str(key))} is not sigma, value or kind{hint}")
        cells = {key: _as_cell(value) for key, value in fields.items()}
        entries.append(_entry(place, cells | {"name": str(name)}, "."))
    return entries


def _as_cell(value: object) -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        return repr(float(value))
    return "" if value is None else str(value).strip()


def _find_header(text: Text) -> tuple[int, str]:
    """The first line with the cells `name` and `sigma`, and what separates them."""
    lacking = None
    for number, line in text.lines():
        for separator in _SEPARATORS:
            cells = {cell.strip().strip("\"'").strip().lower() for cell in line.split(separator)}
            missing = [column for column in _COLUMNS[:2] if column not in cells]
            if not missing:
                return number, separator
            if len(missing) == 1 and not lacking:
                lacking = text.error(number, f"the header has no column {missing[0]!r}")
    raise lacking or InputError(f"{text.source} has no header with the columns name and sigma")


def _records(text: Text, header_line: int, separator: str) -> Iterator[Record]:
    lines = (line if number >= header_line else "\n" for number, line in text.lines())
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    header: list[str] = []
    is_unbalanced = text.data.count(b'"') % 2
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if not any(cells) or [cell.lower() for cell in cells] == header:
                continue
            if not header:
                header = _checked_header([cell.lower() for cell in cells], text, header_line)
            elif is_unbalanced and any("\n" in cell for cell in row):
                raise text.error(reader.line_num, "a quotation mark above is never closed")
            elif any(cells[len(header) :]):
                fault = f"there are {len(cells)} cells, but the header has {len(header)}"
                advice = "; write decimals with a point" * (separator == ",")
                raise text.error(reader.line_num, fault + advice)
            elif not (cells[0].startswith("#") and not any(cells[1:])):
                yield f"{text.source}:{reader.line_num}", dict(zip(header, cells, strict=False))
    except csv.Error as error:
        raise text.error(reader.line_num, f"this is not CSV: {error}") from None


def _checked_header(header: list[str], text: Text, line: int) -> list[str]:
    for column in _COLUMNS:
        if header.count(column) > 1:
            raise text.error(line, f"the header has the column {column!r} twice")
    if "value" not in header:  # passing over the readings would be a silent misread
        for cell in header:
            if re.fullmatch(r"(measured )?(value|reading|measurement)s?( *[(\[].*)?", cell):
                raise text.error(line, f"if {quoted(cell)} holds the readings, call it 'value'")
    return header


def _decimal_mark(records: list[Record], separator: str) -> str:
    """The table's one decimal mark. Empty if its numbers leave that open."""
    numbers = [_bare(cells.get(key, "")) for _, cells in records for key in ("sigma", "value")]
    clear = [number for number in numbers if not _MAY_BE_GROUPED.fullmatch(number)]
    for number in clear:
        for mark in ".,":
            if mark in number and _NUMBER.fullmatch(number.replace(mark, ".")):
                return mark
    return {",": ".", ";": ","}.get(separator, "")  # spreadsheets pair them so


def _entry(place: str, cells: dict[str, str], mark: str) -> Entry:
    name, sigma, value = (cells.get(key, "") for key in _COLUMNS[:3])
    if not name:
        raise InputError(f"{place}: the name is missing")
    kind = cells.get("kind", "").lower()
    if is_gap(value):  # its sigma may well be missing too
        return Entry(place, name, sigma=math.nan, value=math.nan, kind=kind)
    if not sigma:
        raise InputError(f"{place}: {quoted(name)} has no sigma")
    if value.endswith("%"):
        raise InputError(f"{place}: the value {quoted(value)} must be in the model's own units")
    return Entry(
        place=place,
        name=name,
        sigma=_number(sigma, mark, f"{place}: the sigma"),
        is_percent=sigma.endswith("%"),
        value=_number(value, mark, f"{place}: the value") if value else None,
        kind=kind,
    )


def _bare(cell: str) -> str:
    return cell.removesuffix("%").strip().replace("\N{MINUS SIGN}", "-")


def _number(cell: str, mark: str, what: str) -> float:
    number = _bare(cell)
    if not _NUMBER.fullmatch(number.replace(",", ".")):
        advice = "; write it without thousands separators" * bool(re.search(r"\d\D\d{3}", number))
        raise InputError(f"{what} {quoted(cell)} is not a number{advice}")
    if _MAY_BE_GROUPED.fullmatch(number) and not (mark and mark in number):
        wanted = {".": "a point", ",": "a comma", "": "more or fewer than three decimals"}[mark]
        raise InputError(
            f"{what} {quoted(cell)} is ambiguous; write it with {wanted}, "
            "and without thousands separators"
        )
    return float(number.replace(",", "."))
