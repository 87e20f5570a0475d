"""A basis in MPS format, as Clp, CPLEX, Gurobi and others write it."""

import re

import numpy as np

from pfmtrlp_cli.base.errors import quoted
from pfmtrlp_cli.core.lp import Place
from pfmtrlp_cli.formats.answers.answer import Answer
from pfmtrlp_cli.formats.answers.gurobi import ranged_row
from pfmtrlp_cli.formats.answers.lines import Cursor
from pfmtrlp_cli.formats.answers.names import Names
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Solution, Status

# The place of the line's column, and that of its row if it names one.
_CODES = {
    "XL": (Place.BASIC, Place.AT_LOWER),
    "XU": (Place.BASIC, Place.AT_UPPER),
    "LL": (Place.AT_LOWER, None),
    "UL": (Place.AT_UPPER, None),
    "BS": (Place.AT_ZERO, None),  # Clp's mark for a free column that is not basic
}
_GUROBI_TITLE = re.compile(r"\d+ Variables (\d+) Constraints$")
# In fixed format, a name takes 8 columns and 2 blanks follow.
_NAME_WIDTH, _FIELD_WIDTH = 8, 10


def read_mps_basis(text: Text, problem: Problem) -> Answer:
    """A column that no line names is at its lower bound, and such a row is basic."""
    lines, (columns, rows) = Cursor(text), Names.both(problem, text.source)
    _skip_comments(lines)
    if by_gurobi := _GUROBI_TITLE.search(lines.after("NAME")):
        rows.check_count(lines.whole(by_gurobi[1]))
    of_columns: dict[int, Place] = {}
    of_rows: dict[int, Place] = {}
    of_ranges: dict[int, Place] = {}
    while _skip_comments(lines) != "ENDATA":
        code, *rest = lines.take("ENDATA").split(maxsplit=1)
        if not lines.ahead:
            raise lines.error("the file ends before ENDATA; is it cut off?")
        column_place, row_place = lines.one_of(code, _CODES)
        column, row = _two_names("".join(rest), columns, rows)
        if not column or (row_place is not None and not row):
            raise lines.error(f"{code} lacks a name")
        if (ranged := ranged_row(column, columns, rows)) is None:
            _put(lines, of_columns, columns.position(column), column_place, column)
        else:
            _put(lines, of_ranges, ranged, column_place, column)
        if row_place is not None:
            _put(lines, of_rows, rows.position(row), row_place, row)
    lines.take("ENDATA")
    lines.finish()

    if by_gurobi:
        # A row's side depends on whether the MPS file called it L or G, which a Problem forgets.
        of_rows = {i: Place.AT_ZERO for i in of_rows if of_ranges.get(i) != Place.BASIC}
    places = [of_columns.get(j, Place.AT_LOWER) for j in range(len(columns))]
    places += [of_rows.get(i, Place.BASIC) for i in range(len(rows))]
    solution = Solution(status=Status.OPTIMAL)
    return Answer(format="MPS basis", solution=solution, places=np.array(places, dtype=np.int8))


def _skip_comments(lines: Cursor) -> str:
    while lines.ahead.startswith("*"):
        lines.take("a comment")
    return lines.ahead


def _two_names(fields: str, columns: Names, rows: Names) -> tuple[str, str]:
    """In fixed format if that finds a name with a blank. A value may follow them."""
    column, row = fields[:_NAME_WIDTH].strip(), fields[_FIELD_WIDTH:][:_NAME_WIDTH].strip()
    has_blank = " " in column or (" " in row and rows.find(row) is not None)
    if has_blank and columns.find(column) is not None:
        return column, row
    column, row, *_ = *fields.split(), "", ""
    return column, row


def _put(lines: Cursor, places: dict[int, Place], position: int, place: Place, name: str) -> None:
    if position in places:
        raise lines.error(f"{quoted(name)} is given twice")
    places[position] = place
