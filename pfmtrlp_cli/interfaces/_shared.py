"""What the modules for all tools have in common."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from pfmtrlp_cli.api import InputError, Problem, Result, Status, solve
from pfmtrlp_cli.base.errors import did_you_mean, quoted

_OPTIONS = (
    *("max_shift", "norm", "tol", "max_iter", "time_limit", "threads"),
    *("crossover", "simplex_first", "ranging"),
)

Terms = Mapping[int, float]
"""Coefficients by column."""
Ends = tuple[float | None, float | None]
"""A lower and an upper bound. None is no bound."""


class RepairWarning(UserWarning):
    """No point meets the constraints as given, but one does for right-hand sides nearby."""


class WarmStart:
    """The last result with a basis, for as long as the rows and columns stay the same."""

    def __init__(self) -> None:
        self._names: object = None
        self._result: Result | None = None

    def get(self, problem: Problem) -> Result | None:
        return self._result if self._names == (problem.row_names, problem.column_names) else None

    def keep(self, problem: Problem, result: Result) -> None:
        if result.basis is not None:
            self._names, self._result = (problem.row_names, problem.column_names), result


def solve_and_warn(
    problem: Problem, options: Mapping[str, Any], where: str, **arguments: Any
) -> Result:
    """`where` tells the user how to get the shifts. `arguments` go to `solve` as they are."""
    for name in options.keys() - set(_OPTIONS):
        hint = did_you_mean(name, _OPTIONS) or f"; use {', '.join(_OPTIONS)}"
        raise InputError(f"unknown option {quoted(name)}{hint}")
    result = solve(problem, **options, **arguments)
    for message in result.warnings:
        # The only remarks on a ray are those on the repair that it needs.
        is_on_repair = result.status is Status.UNBOUNDED and message not in problem.warnings
        warnings.warn(message, RepairWarning if is_on_repair else UserWarning, stacklevel=3)
    if outcome(result) is Status.REPAIRED:
        message = f"no point meets the constraints, so some moved, by up to {result.shift:.3g}"
        warnings.warn(f"{message}; {where} has each move", RepairWarning, stacklevel=3)
    return result


def outcome(result: Result) -> Status:
    """What a tool is told. A claim that the verifier has not passed is `stalled`.

    No tool has a status for a model that is unbounded only after a repair. As given, it is
    infeasible.
    """
    if result.status.is_answer and not result.verified:
        return Status.STALLED
    if result.status is Status.UNBOUNDED and result.distance_lower_bound:
        return Status.INFEASIBLE
    return result.status


def verdict(result: Result) -> str:
    """The outcome in words, for a tool's own field."""
    return "; ".join(filter(None, [outcome(result), result.message, *result.warnings]))


def log(result: Result) -> str:
    """What a tool shows, or writes to a file, when it is asked for the solver's output."""
    lines = [f"PFMTRLP+: {verdict(result)}"]
    lines += [f"Objective: {result.objective}"] if result.success else []
    lines += [f"Stage {stage.name}, by {stage.by}: {stage.outcome}" for stage in result.stages]
    return "".join(f"{line}\n" for line in lines)


def moved_rows(result: Result, rows: Iterable[Any]) -> list[tuple[Any, float]]:
    if result.row_shift is None:
        return []
    return [(row, move) for row, move in zip(rows, result.row_shift.tolist(), strict=True) if move]


def assemble(
    rows: Sequence[tuple[Terms, Ends]], costs: Terms, bounds: Sequence[Ends], **rest: Any
) -> Problem:
    lines = [terms for terms, _ in rows] + [costs]
    starts = np.cumsum([0, *map(len, lines)])
    columns = np.array([column for terms in lines for column in terms], dtype=int)
    values = np.array([value for terms in lines for value in terms.values()], dtype=float)
    matrix = sparse.csr_array((values, columns, starts), shape=(len(lines), len(bounds)))
    row_lower, row_upper = _sides(ends for _, ends in rows)
    lower, upper = _sides(bounds)
    return Problem(
        A=matrix[:-1],
        c=matrix[[-1]].toarray()[0],
        row_lower=row_lower,
        row_upper=row_upper,
        lower=lower,
        upper=upper,
        **rest,
    )


def _sides(pairs: Iterable[Ends]) -> Any:
    filled = [(-math.inf if a is None else a, math.inf if b is None else b) for a, b in pairs]
    return np.array(filled, dtype=float).reshape(-1, 2).T
