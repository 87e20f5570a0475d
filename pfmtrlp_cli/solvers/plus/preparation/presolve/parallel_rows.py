"""Rows that are multiples of one another but for their singleton columns, such as slacks.

One is subtracted from the others, which leaves those with singletons only. A duplicate equation
becomes an empty row, and a duplicate inequality a doubleton of two slacks: other rules take both.
"""

import numpy as np

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.solvers.plus.preparation.presolve.elimination import add_rows
from pfmtrlp_cli.solvers.plus.preparation.presolve.parallel import find_parallel
from pfmtrlp_cli.solvers.plus.preparation.presolve.workspace import Workspace


def subtract_parallel_rows(work: Workspace) -> None:
    shared = work.columns & (work.column_lengths() > 1)
    lengths = work.row_lengths(shared)
    singletons = work.row_lengths() - lengths
    found = find_parallel(work.A, work.rows & (lengths > singletons), shared, singletons)
    if found is None:
        return
    rows, leaders, ratios = found
    add_rows(work, rows, leaders, -ratios)

    def undo(x: Vector, y: Vector) -> None:
        np.subtract.at(y, leaders, ratios * y[rows])

    work.undo.append(undo)
