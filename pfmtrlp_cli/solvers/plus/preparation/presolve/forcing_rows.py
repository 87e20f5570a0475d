"""A row that can only just be met fixes all its columns at their bounds. An empty row is one."""

import numpy as np

from pfmtrlp_cli.model.arrays import Indices, Vector, largest_by
from pfmtrlp_cli.solvers.plus.preparation.presolve.workspace import ConflictError, Workspace


def remove_forcing_rows(work: Workspace) -> None:
    _force(work, 1.0, work.signed_A.least(work.lower, work.upper) - work.b)
    _force(work, -1.0, work.b - work.signed_A.least(work.upper, work.lower))


def _force(work: Workspace, sign: float, excess: Vector) -> None:
    """`excess` is the least that sign × (Ax − b) can be."""
    rows = ((excess >= -work.slack) & work.rows).nonzero()[0]
    if not len(rows):
        return
    block = work.A.take(rows)
    present = work.columns[block.indices]
    owners, columns = block.entry_rows()[present], block.indices[present].astype(np.intp)
    entries = sign * block.data[present]
    values = np.where(entries > 0, work.lower[columns], work.upper[columns])
    work.lower[columns] = values
    # Two rows may drive one column to opposite bounds.
    if (excess[rows] > work.slack[rows]).any() or (work.lower[columns] != values).any():
        raise ConflictError
    fixed: Indices = np.bincount(columns).nonzero()[0]
    work.fix(fixed, work.lower[fixed])
    work.rows[rows] = False
    At, c = work.At, work.c

    def undo(x: Vector, y: Vector) -> None:
        """The least price at which no column wants to leave its bound."""
        reduced_cost = c[columns] - At.take(columns) @ y
        y[rows] = -sign * largest_by(owners, -reduced_cost / entries, len(rows))

    if len(columns):
        work.undo.append(undo)
