"""What `clp -solution` writes: the columns, after the rows if -printingOptions is `all`."""

import re
from typing import NamedTuple

import numpy as np

from pfmtrlp_cli.base.errors import InputError, quoted
from pfmtrlp_cli.formats.answers.answer import Answer
from pfmtrlp_cli.formats.answers.lines import Cursor, require_last_newline
from pfmtrlp_cli.formats.answers.names import Names
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Solution, Status

_STATUSES = {
    "Optimal": Status.OPTIMAL,
    "Infeasible": Status.INFEASIBLE,
    "Unbounded": Status.UNBOUNDED,
    "Stopped on iterations": Status.ITERATION_LIMIT,
    "Stopped on iterations or time": Status.ITERATION_LIMIT,
    "Stopped on time": Status.TIME_LIMIT,
}
# Two stars mark a value beyond its bounds.
_INDEX_AND_NAME = re.compile(r"(?:\*\*)?\s*(\d{1,18})\s+(.+)")
# Clp prints 8 digits. From 50 columns on, it leaves out values up to 1e-8 unless told otherwise.
_ROUNDING, _ALL_LISTED_BELOW, _LEFT_OUT = 1e-7, 50, 1e-8
# Clp calls no point optimal that misses a row by this share of 1 + its terms.
_BEYOND_TOLERANCE = 1e-4


class _Entry(NamedTuple):
    name: str
    value: float
    price: float


def read_clp(text: Text, problem: Problem) -> Answer:
    require_last_newline(text)
    lines, (columns, rows) = Cursor(text), Names.both(problem, text.source)
    words, _, objective = lines.take("the status").partition(" - objective value")
    claimed, status = lines.real(objective.strip()), _STATUSES.get(words, Status.STALLED)
    *of_rows, of_columns = _lists(lines)
    if not of_rows and _are_rows(of_columns, columns, rows):
        raise lines.error("the file ends before the columns; is it cut off?")

    is_sparse = not of_rows and len(columns) >= _ALL_LISTED_BELOW
    x = columns.vector([(entry.name, entry.value) for entry in of_columns], sparse=is_sparse)
    if is_sparse and status.is_solved and (sign := _sign_of_a_cut(problem, x, claimed)):
        raise InputError(f"{text.source}: {sign}; is the file cut off, or is it for another model?")
    y = None
    if of_rows or not len(rows):
        y = rows.vector([(entry.name, entry.price) for part in of_rows for entry in part])
    no_prices = "clp writes prices after -printingOptions all"
    return Answer(
        format="Clp solution",
        solution=Solution(
            status=status, x=x, y=y, message="" if status.is_answer else f"Clp: {words}"
        ),
        objective=claimed,
        relative_rounding=_ROUNDING,
        absolute_rounding=_LEFT_OUT * is_sparse,
        notes=(no_prices,) if y is None and status.is_solved else (),
        hint="Clp keeps 8 digits; the basis from its -basisOut loses none" * status.is_solved,
    )


@np.errstate(all="ignore")
def _sign_of_a_cut(problem: Problem, x: Vector, objective: float) -> str:
    """A short listing has no end mark. It shows a cut by faults that later columns could mend.

    Empty if it has no fault, or one that they have no part in.
    """
    is_later = np.arange(len(x)) > np.flatnonzero(x).max(initial=-1)
    entries, costs = abs(problem.A), abs(problem.c)
    values = np.concatenate([problem.A @ x, x, [problem.objective(x)]])
    lower = np.concatenate([problem.row_lower, problem.lower, [objective]])
    upper = np.concatenate([problem.row_upper, problem.upper, [objective]])
    terms = np.concatenate([entries @ abs(x), abs(x), [costs @ abs(x) + abs(problem.offset)]])
    allowed = _BEYOND_TOLERANCE * (1 + terms)
    allowed[-1] = 2 * _ROUNDING * terms[-1] + _LEFT_OUT * (1 + costs.sum())
    is_fault = (values < lower - allowed) | (values > upper + allowed)
    may_mend = np.concatenate([entries @ is_later, is_later, [costs @ is_later]]) > 0
    if not is_fault.any() or not may_mend[is_fault].all():
        return ""
    first = int(is_fault.argmax())
    what = "their own objective" if first == len(values) - 1 else problem.place(first)
    return f"the values miss {what}, and the listing stops before columns that have a part in it"


def _lists(lines: Cursor) -> list[list[_Entry]]:
    """The columns begin where the index starts again."""
    lists: list[list[_Entry]] = [[]]
    last = -1
    while lines.ahead:
        start, value, price = lines.named("an index, a name, a value and a price", 2)
        if not (found := _INDEX_AND_NAME.fullmatch(start)):
            raise lines.error(f"expected an index and a name, not {quoted(start)}")
        if int(found[1]) <= last:
            lists.append([])
        last = int(found[1])
        lists[-1].append(_Entry(found[2], lines.real(value), lines.real(price)))
    if len(lists) > 2:
        raise InputError(f"{lines.source}: the indices start again more than once")
    return lists


def _are_rows(entries: list[_Entry], columns: Names, rows: Names) -> bool:
    return any(columns.find(entry.name) is None for entry in entries) and all(
        rows.find(entry.name) == k for k, entry in enumerate(entries)
    )
