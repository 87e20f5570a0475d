"""Units for the rows and columns in which the entries of A are about one."""

import numpy as np

from pfmtrlp_cli.linalg.kernels import Rows, add_multiple
from pfmtrlp_cli.model.arrays import Vector, without_dust

# Units spread by one row with each pass, and a model whose costs reach its columns through layers
# of accounting rows takes several times the iterations if they do not arrive. Over-relaxation by
# this factor does in these passes what forty plain ones would.
_GEOMETRIC_PASSES, _RELAXATION = 12, 1.7


def equilibrate(At: Rows, passes: int = _GEOMETRIC_PASSES) -> tuple[Vector, Vector]:
    """Powers of two that bring geometric means to one, and then 2-norms halfway there."""
    counted = without_dust(At.entry_rows(), At.indices, At.data).astype(float)
    logs, pattern = At.with_data(counted * np.log2(np.abs(At.data))), At.with_data(counted)
    each_row, each_column = np.ones(At.width), np.ones(At.height)
    row_logs, row_counts = logs.transposed_times(each_column), pattern.transposed_times(each_column)
    column_logs, column_counts = logs @ each_row, pattern @ each_row
    per_row, per_column = -1 / np.maximum(row_counts, 1), -1 / np.maximum(column_counts, 1)
    rows, columns = np.zeros(At.width), np.zeros(At.height)
    for factor in (1.0, *[_RELAXATION] * (passes - 2), 1.0):
        sums = pattern.add_transposed_product(columns, row_logs.copy())
        rows = add_multiple(rows, factor, sums * per_row - rows)
        sums = pattern.add_product(rows, column_logs.copy())
        columns = add_multiple(columns, factor, sums * per_column - columns)

    squares = At.with_data(At.data * At.data)
    row_squares, column_squares = np.exp2(2 * rows), np.exp2(2 * columns)
    rows -= np.log2(row_squares * squares.transposed_times(column_squares) + (row_counts == 0)) / 4
    columns -= np.log2(column_squares * (squares @ row_squares) + (column_counts == 0)) / 4
    return np.exp2(np.rint(rows)), np.exp2(np.rint(columns))
