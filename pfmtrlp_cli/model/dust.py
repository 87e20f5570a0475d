"""Rounding dust: entries of A such as 6e-17 for cos(π/2), where zero was probably meant."""

from dataclasses import replace

from pfmtrlp_cli.model.arrays import entry_columns
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.rounding import ROUNDING
from pfmtrlp_cli.model.units import faint_entries, natural_units

# An entry above this in natural units is real: only the user's units made it look like dust.
_REAL = 1e-11


def drop_dust(problem: Problem) -> Problem:
    """Without the entries that are rounding error beside both their row and their column.

    The problem itself if it has none.
    """
    A = problem.A
    if (is_dust := faint_entries(A, ROUNDING)) is None:
        return problem
    row_units, column_units = natural_units(A)
    kept = ~is_dust | (abs(A.data) * column_units[entry_columns(A)] > _REAL * row_units[A.indices])
    if kept.all():
        return problem
    A = A.copy()
    A.data *= kept
    A.eliminate_zeros()
    return replace(problem, A=A)


def dust_warning(problem: Problem, meant: Problem) -> str:
    """For an answer that does not hold for `meant`, the same problem without its dust."""
    dust = (problem.A - meant.A).tocoo()
    row, column = problem.row_names[dust.row[0]], problem.column_names[dust.col[0]]
    return (
        f"the answer rests on entries of A that look like rounding error, such as "
        f"{dust.data[0]:.1e} in row {row} and column {column}; if zero was meant, remove them"
    )
