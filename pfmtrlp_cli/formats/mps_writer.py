"""Writing free-format MPS, with every number as the shortest text that reads back exactly."""

import math
import re
from collections.abc import Iterator

import numpy as np

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.names import renamed, unused
from pfmtrlp_cli.model.problem import INFINITY, Problem

# Blanks end a name. Some reader takes each of the others for a comment, marker, section or sign.
_UNSAFE = re.compile(
    r"[\s\x00-\x1f\x7f\ud800-\udfff]|^[$*]|^(?='?MARKER'?$)"
    r"|^(?=(NAME|OBJSENSE|[QC]SECTION|QCMATRIX|[-+])$)",
    re.IGNORECASE,
)
_NO_LIMIT, _LONGEST_TITLE = 1e30, 39  # characters, of up to four bytes


def to_mps(problem: Problem) -> str:
    """The text of the file, under the names that `with_safe_names` gives."""
    if np.any(problem.row_lower > problem.row_upper):
        raise InputError(f"MPS cannot say that {problem.crossing}")
    return "\n".join(_lines(with_safe_names(problem))) + "\n"


def with_safe_names(problem: Problem) -> Problem:
    return renamed(problem, _safe)


def _lines(problem: Problem) -> Iterator[str]:
    rows, columns = problem.row_names, problem.column_names
    taken = {*rows, *columns}
    cost, rhs_set, range_set, bound_set = (unused(n, taken) for n in ("COST", "RHS", "RNG", "BND"))
    limits = list(map(_row, problem.row_lower.tolist(), problem.row_upper.tolist()))

    yield f"NAME {_safe(problem.name)[:_LONGEST_TITLE] or '_'}"
    if problem.maximize:
        yield "OBJSENSE\n    MAX"
    yield f"ROWS\n N  {cost}"
    yield from (f" {kind}  {name}" for name, (kind, _, _) in zip(rows, limits, strict=True))
    yield "COLUMNS"
    starts, indices, values = (
        a.tolist() for a in (problem.A.indptr, problem.A.indices, problem.A.data)
    )
    for name, c, start, end in zip(columns, problem.c.tolist(), starts, starts[1:], strict=False):
        if c or start == end:
            yield _entry(name, cost, c)
        yield from (_entry(name, rows[indices[k]], values[k]) for k in range(start, end))
    yield "RHS"
    if problem.offset:
        yield _entry(rhs_set, cost, -problem.offset)
    yield from (_entry(rhs_set, row, b) for row, (_, b, _) in zip(rows, limits, strict=True) if b)
    if ranges := [
        _entry(range_set, row, r) for row, (_, _, r) in zip(rows, limits, strict=True) if r
    ]:
        yield from ["RANGES", *ranges]
    ends = zip(columns, problem.lower.tolist(), problem.upper.tolist(), strict=True)
    if bounds := [line for end in ends for line in _bounds(bound_set, *end)]:
        yield from ["BOUNDS", *bounds]
    yield "ENDATA"


def _entry(owner: str, row: str, value: float) -> str:
    return f"    {owner:<8}  {row:<8}  {value!r}"


def _row(lower: float, upper: float) -> tuple[str, float, float]:
    """The type, right-hand side and range. A reader adds the two, so the sum should be exact."""
    if lower == upper:
        return "E", lower, 0.0
    if lower == -math.inf:
        return "L", min(upper, _NO_LIMIT), 0.0  # readers would drop an N row
    if upper == math.inf:
        return "G", lower, 0.0
    width = min(upper - lower, math.nextafter(INFINITY, 0))
    for span in (width, math.nextafter(width, 0), math.nextafter(width, math.inf)):
        if lower + span == upper:
            return "G", lower, span
        if upper - span == lower:
            return "L", upper, span
    return ("G", lower, width) if abs(lower) < abs(upper) else ("L", upper, width)


def _bounds(bound_set: str, name: str, lower: float, upper: float) -> Iterator[str]:
    column = f"{bound_set:<8}  {name:<8}"
    if lower == upper:
        yield f" FX {column}  {lower!r}"
        return
    if lower == -math.inf:
        yield f" {'FR' if upper == math.inf else 'MI'} {column}".rstrip()
    elif lower or upper < 0:  # beside a negative upper bound, a missing lower one is not zero
        yield f" LO {column}  {lower!r}"
    if upper < math.inf:
        yield f" UP {column}  {upper!r}"


def _safe(name: str) -> str:
    return _UNSAFE.sub("_", name)
