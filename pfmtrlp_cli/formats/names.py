"""Names that a file format can hold, all different."""

from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from itertools import count

from pfmtrlp_cli.model.problem import Problem

# Clp crashes on a name of more bytes. One that is cut keeps room for a suffix.
_LONGEST_BYTES, _BYTES_KEPT = 159, 140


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
        if len(encoded := safe.encode(errors="replace")) > _LONGEST_BYTES:
            safe = encoded[:_BYTES_KEPT].decode(errors="ignore")
        if safe != name:
            taken.add(safe := unused(f"{safe}_{position}" if safe in taken else safe, taken))
        result.append(safe)
    return tuple(result)
