"""An equation with one entry fixes its column."""

import numpy as np

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.solvers.plus.preparation.presolve.workspace import (
    ConflictError,
    Workspace,
    one_for_each,
)


def remove_singleton_rows(work: Workspace) -> None:
    rows, columns, entries = work.row_entries(work.row_lengths() == 1)
    if not len(rows):
        return
    # Further equations for the same column become empty rows, which are checked as such.
    chosen = one_for_each(columns, len(work.c))
    rows, columns, entries = rows[chosen], columns[chosen], entries[chosen]
    values = np.minimum(
        np.maximum(work.b[rows] / entries, work.lower[columns]), work.upper[columns]
    )
    if (np.abs(entries * values - work.b[rows]) > work.slack[rows]).any():
        raise ConflictError
    work.fix(columns, values)
    work.rows[rows] = False
    At, c = work.At, work.c

    def undo(x: Vector, y: Vector) -> None:
        y[rows] = (c[columns] - At.take(columns) @ y) / entries

    work.undo.append(undo)
