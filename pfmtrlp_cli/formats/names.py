"""Names that a file format can hold, all different."""

from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from itertools import count

from pfmtrlp_cli.model.problem import Problem

# GLPK and CPLEX take 255 bytes, and a character may need four.
_LONGEST_NAME, _LONGEST_BYTES = 60, 255


def renamed(problem: Problem, mend: Callable[[str], str]) -> Problem:
    rows, columns = _mended(problem.row_names, mend), _mended(problem.column_names, mend)
    return replace(problem, row_names=rows, column_names=columns)


def unused(name: str, taken: Container[str]) -> str:
    if name not in taken:
        return name
    return next(new for k in count(2) if (new := f"{name}_{k}") not in taken)


def _mended(names: Sequence[str], mend: Callable[[str], str]) -> tuple[str, ...]:
    taken, result = set(names), []
    for position, name in enumerate(names, 1):
        safe = mend(name) or "_"
        if len(safe.encode(errors="replace")) > _LONGEST_BYTES:
            safe = safe[:_LONGEST_NAME]
        if safe != name:
            taken.add(safe := unused(f"{safe}_{position}" if safe in taken else safe, taken))
        result.append(safe)
    return tuple(result)
