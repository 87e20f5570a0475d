"""Writing CPLEX's LP format, with every number as the shortest text that reads back exactly."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.formats.lp_sections import is_keyword
from pfmtrlp_cli.formats.names import renamed, unused
from pfmtrlp_cli.model.problem import Problem

_BRACKETS = str.maketrans("[]", "()")
_NOT_IN_NAMES = re.compile(r"[^A-Za-z0-9!\"#$%&(),.?@_'`{}|~]")
# HiGHS takes the start of "inflow" or "nano" for a number.
_BAD_START = re.compile(r"[0-9.,(]|inf|nan|(free|subject|such|lazy|user)$", re.IGNORECASE)
_WIDTH = 100


def to_lp(problem: Problem) -> str:
    """The text of the file, for the model that `without_ranges` and `with_safe_names` give."""
    return "\n".join(_lines(without_ranges(with_safe_names(problem)))) + "\n"


def with_safe_names(problem: Problem) -> Problem:
    return renamed(problem, _safe)


def without_ranges(problem: Problem) -> Problem:
    """Readers agree on no way to write a range, so its upper end becomes a last row, NAME_up."""
    lower, upper, names = problem.row_lower, problem.row_upper, list(problem.row_names)
    is_ranged = np.isfinite(lower) & np.isfinite(upper) & (lower != upper)
    ranged, taken = is_ranged.nonzero()[0], set(names)
    for row in ranged:
        names.append(unused(f"{names[row]}_up", taken))
        taken.add(names[-1])
    return replace(
        problem,
        A=problem.A.tocsr()[np.concatenate([np.arange(len(lower)), ranged])],
        row_lower=np.concatenate([lower, np.full(len(ranged), -np.inf)]),
        row_upper=np.concatenate([np.where(is_ranged, np.inf, upper), upper[ranged]]),
        row_names=tuple(names),
    )


def _safe(name: str) -> str:
    name = _NOT_IN_NAMES.sub("_", name.translate(_BRACKETS))
    return f"_{name}" if _BAD_START.match(name) or is_keyword(name) else name


def _lines(problem: Problem) -> Iterator[str]:
    columns, A = problem.column_names, problem.A.tocsr()
    yield f"\\ {printable(problem.name)[:_WIDTH]}"
    yield "Maximize" if problem.maximize else "Minimize"
    # Columns are numbered as they appear, so the objective names them all.
    terms = [f"{cost:+} {name}" for cost, name in zip(problem.c.tolist(), columns, strict=True)]
    terms += [f"{problem.offset:+}"] * bool(problem.offset)
    yield from _wrapped(unused("obj", set(problem.row_names)), terms)
    yield "Subject To"
    starts, indices, values = A.indptr.tolist(), A.indices.tolist(), A.data.tolist()
    ends = zip(problem.row_lower.tolist(), problem.row_upper.tolist(), strict=True)
    for i, (lower, upper) in enumerate(ends):
        terms = [f"{values[k]:+} {columns[indices[k]]}" for k in range(starts[i], starts[i + 1])]
        terms = terms or [f"0 {name}" for name in columns[:1]]
        yield from _wrapped(problem.row_names[i], [*terms, _limit(lower, upper)])
    yield "Bounds"
    for name, lower, upper in zip(
        columns, problem.lower.tolist(), problem.upper.tolist(), strict=True
    ):
        if lower == upper:
            yield f" {name} = {lower}"
        elif (lower, upper) == (-math.inf, math.inf):
            yield f" {name} free"
        elif (lower, upper) != (0, math.inf):
            yield f" {lower} <= {name} <= {upper:+}"
    yield "End"


def _limit(lower: float, upper: float) -> str:
    if lower == upper:
        return f"= {lower}"
    return f"<= {upper}" if upper < math.inf else f">= {max(lower, -1e30)}"


def _wrapped(label: str, terms: Iterable[str]) -> Iterator[str]:
    line = f" {label}:"
    for term in terms:
        if len(line) + len(term) >= _WIDTH:
            yield line
            line = "  "
        line += f" {term}"
    yield line
