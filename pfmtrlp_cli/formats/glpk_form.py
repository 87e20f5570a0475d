"""What GLPK and Clp reject or misread in a file, and a form of the model without any of it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from pfmtrlp_cli.formats.names import unused
from pfmtrlp_cli.model.arrays import Mask
from pfmtrlp_cli.model.bounds import bounds_rows_first
from pfmtrlp_cli.model.problem import Problem

# GLPK's MPS reader takes a smaller number for zero.
SMALLEST = 1e-12


def troubles(problem: Problem, *, is_lp: bool) -> Iterator[str]:
    """Each in words. The form that `for_glpk` gives has none."""
    if problem.maximize and not is_lp:
        yield "GLPK cannot read OBJSENSE, and Clp ignores it"
    if problem.offset and is_lp:
        yield "GLPK cannot read the objective's constant, and Clp negates it"
    elif problem.offset:
        yield "GLPK negates the objective's constant"
    if free_rows(problem).any():
        yield "GLPK takes the 1e30 of a free row for a limit"
    if is_lp and 0 in problem.A.shape:
        yield "GLPK needs a row and a column"


def has_tiny_numbers(problem: Problem) -> bool:
    parts = problem.A.data, problem.c, *bounds_rows_first(problem)
    return any(((part != 0) & (np.abs(part) < SMALLEST)).any() for part in parts)


def for_glpk(problem: Problem) -> Problem:
    """It minimises, its constant is a column, and it has rows and columns, but no free row."""
    problem = replace(
        problem, c=problem.sense * problem.c, offset=problem.sense * problem.offset, maximize=False
    )
    if problem.offset or not len(problem.c):
        problem = _with_constant_as_column(problem)
    return _without_free_rows(problem)


def free_rows(problem: Problem) -> Mask:
    return np.isinf(problem.row_lower) & np.isinf(problem.row_upper)


def _with_constant_as_column(problem: Problem) -> Problem:
    return replace(
        problem,
        A=sparse.hstack([problem.A, sparse.csc_array((problem.A.shape[0], 1))]),
        c=np.append(problem.c, problem.offset),
        lower=np.append(problem.lower, 1.0),
        upper=np.append(problem.upper, 1.0),
        column_names=(*problem.column_names, unused("CONSTANT", set(problem.column_names))),
        offset=0.0,
    )


def _without_free_rows(problem: Problem) -> Problem:
    """If no row is left, 0 = 0 stands in."""
    kept = np.flatnonzero(~free_rows(problem))
    if not len(kept):
        empty, zero = sparse.csc_array((1, len(problem.c))), np.zeros(1)
        return replace(problem, A=empty, row_lower=zero, row_upper=zero, row_names=("EMPTY",))
    return replace(
        problem,
        A=problem.A[kept],
        row_lower=problem.row_lower[kept],
        row_upper=problem.row_upper[kept],
        row_names=tuple(problem.row_names[i] for i in kept),
    )
