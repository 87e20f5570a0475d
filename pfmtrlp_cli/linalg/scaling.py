"""Units for the rows and columns in which the entries of A are about one."""

import numpy as np

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.model.arrays import Vector, without_dust

# The iteration count stops falling after about this many.
_GEOMETRIC_PASSES = 4


def equilibrate(At: Rows) -> tuple[Vector, Vector]:
    """Powers of two that bring geometric means to one, and then 2-norms halfway there."""
    counted = without_dust(At.entry_rows(), At.indices, At.data).astype(float)
    logs, pattern = At.with_data(counted * np.log2(np.abs(At.data))), At.with_data(counted)
    row_logs, column_logs = logs.transposed_times(np.ones(At.height)), logs @ np.ones(At.width)
    row_counts = pattern.transposed_times(np.ones(At.height))
    column_counts = pattern @ np.ones(At.width)
    per_row, per_column = -1 / np.maximum(row_counts, 1), -1 / np.maximum(column_counts, 1)
    columns = np.zeros(At.height)
    for _ in range(_GEOMETRIC_PASSES):
        rows = (row_logs + pattern.transposed_times(columns)) * per_row
        columns = (column_logs + pattern @ rows) * per_column

    squares = At.with_data(At.data * At.data)
    row_squares, column_squares = np.exp2(2 * rows), np.exp2(2 * columns)
    rows -= np.log2(row_squares * squares.transposed_times(column_squares) + (row_counts == 0)) / 4
    columns -= np.log2(column_squares * (squares @ row_squares) + (column_counts == 0)) / 4
    return np.exp2(np.rint(rows)), np.exp2(np.rint(columns))
