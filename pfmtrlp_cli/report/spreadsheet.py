"""CSV that a spreadsheet opens as data."""

import csv
import io
from collections.abc import Iterable, Sequence

from pfmtrlp_cli.base.printable import printable


def to_csv(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerow(header)
    return buffer.getvalue() + csv_lines(rows)


def csv_lines(rows: Iterable[Iterable[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(_field, row) for row in rows)
    return buffer.getvalue()


def _field(value: object) -> object:
    """A name gets its control characters spelled out, and an apostrophe if it is like a formula."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + printable(value)
    return value
