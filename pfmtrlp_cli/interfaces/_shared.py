"""What the modules for all tools have in common."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from pfmtrlp_cli.api import InputError, Problem, Result, Status, solve
from pfmtrlp_cli.base.errors import did_you_mean, quoted

_OPTIONS = "max_shift", "tol", "max_iter", "time_limit", "threads", "crossover", "simplex_first"

Terms = Mapping[int, float]
"""Coefficients by column."""
Ends = tuple[float | None, float | None]
"""A lower and an upper bound. None is no bound."""


class RepairWarning(UserWarning):
    """No point meets the constraints as given. The answer is for right-hand sides nearby."""


def solve_and_warn(problem: Problem, options: Mapping[str, Any], where: str) -> Result:
    """`where` tells the user how to get the shifts."""
    for name in options.keys() - set(_OPTIONS):
        hint = did_you_mean(name, _OPTIONS) or f"; use {', '.join(_OPTIONS)}"
        raise InputError(f"unknown option {quoted(name)}{hint}")
    result = solve(problem, **options)
    for message in result.warnings:
        warnings.warn(message, stacklevel=3)
    if outcome(result) is Status.REPAIRED:
        message = f"no point meets the constraints, so some moved, by up to {result.shift:.3g}"
        warnings.warn(f"{message}; {where} has each move", RepairWarning, stacklevel=3)
    return result


def outcome(result: Result) -> Status:
    """The status, but `stalled` for a claim that the verifier has not passed."""
    return Status.STALLED if result.status.is_answer and not result.verified else result.status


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
