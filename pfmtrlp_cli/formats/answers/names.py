"""Finding the model's rows and columns behind the names in an answer."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pfmtrlp_cli.base.errors import InputError, quoted
from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.formats.mps_writer import with_safe_names
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import Problem

# What solvers call a row or a column that came without a name. They count from 0.
_MADE_UP = re.compile(r"(?:[CRcr]|cons|HiGHS_R)0*(\d+)")


class Names:
    """The rows or the columns of a problem."""

    def __init__(self, problem: Problem, kind: str, source: str) -> None:
        self._problem, self.kind, self._source = problem, kind, source
        self._names = self._of(problem)
        self._positions = {name: k for k, name in enumerate(self._names)}

    @classmethod
    def both(cls, problem: Problem, source: str) -> tuple["Names", "Names"]:
        return cls(problem, "column", source), cls(problem, "row", source)

    def __len__(self) -> int:
        return len(self._names)

    def find(self, name: str) -> int | None:
        found = self._positions.get(name)
        return self._respelled.get(name) if found is None else found

    def position(self, name: str) -> int:
        if (found := self.find(name)) is None:
            raise another_model(self._source, f"the model has no {self.kind} {quoted(name)}")
        return found

    def check_count(self, count: int) -> None:
        if count != len(self):
            counts = f"{count} in the answer and {len(self)} in the model"
            raise another_model(self._source, f"the {self.kind}s number {counts}")

    def vector(self, entries: Sequence[tuple[str, float]], *, sparse: bool = False) -> Vector:
        """The values in the model's order. If `sparse`, those left out are zero."""
        positions = self._positions_of([name for name, _ in entries])
        counts = np.bincount(positions, minlength=len(self))
        for k in np.flatnonzero(counts > 1):
            raise InputError(f"{self._source}: {self._label(k)} is given twice")
        for k in np.flatnonzero(counts < (not sparse)):
            reason = "is the file cut off, or is it for another model?"
            raise InputError(f"{self._source}: {self._label(k)} is missing; {reason}")
        vector = np.zeros(len(self))
        vector[positions] = [value for _, value in entries]
        return vector

    def _positions_of(self, names: list[str]) -> NDArray[np.intp]:
        is_unknown = any(self.find(name) is None for name in names)
        if is_unknown and len(names) == len(self) and all(map(self._fits, names, range(len(self)))):
            return np.arange(len(self))
        return np.array([self.position(name) for name in names], dtype=np.intp)

    def _fits(self, name: str, position: int) -> bool:
        made_up = _MADE_UP.fullmatch(name)
        return self.find(name) == position or bool(made_up and made_up[1] == str(position))

    @cached_property
    def _respelled(self) -> dict[str, int]:
        """As `convert` and our CSV write names, and as solvers treat their blanks."""
        spellings = [
            [name.replace(" ", "") for name in self._names],
            [name.replace(" ", "_") for name in self._names],
            ["'" + printable(name) for name in self._names],
            map(printable, self._names),
            self._of(with_safe_names(self._problem)),
        ]
        return {name: k for names in spellings for k, name in enumerate(names)}

    def _of(self, problem: Problem) -> tuple[str, ...]:
        return problem.row_names if self.kind == "row" else problem.column_names

    def _label(self, position: int | np.intp) -> str:
        return f"{self.kind} {quoted(self._names[position])}"


def another_model(source: str, difference: str) -> InputError:
    return InputError(f"{source}: {difference}; is this the answer to another model?")
