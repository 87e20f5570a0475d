"""Units in which the rows and columns of a problem can be compared with each other."""

import numpy as np

from pfmtrlp_cli.model.arrays import Sparse, Vector, entry_columns, without_dust

# Geometric means have settled to a factor of two by then.
_PASSES = 8


def natural_units(A: Sparse) -> tuple[Vector, Vector]:
    """Units for Ax and for x in which the entries of A have geometric means of one."""
    (m, n), rows, columns = A.shape, A.indices, entry_columns(A)
    kept = without_dust(rows, columns, A.data)
    rows, columns, logs = rows[kept], columns[kept], np.log(np.abs(A.data[kept]))
    per_row, per_column = np.bincount(rows, minlength=m), np.bincount(columns, minlength=n)
    column_logs = np.zeros(n)
    for _ in range(_PASSES):
        row_logs = np.bincount(rows, logs - column_logs[columns], m) / np.maximum(per_row, 1)
        column_logs = np.bincount(columns, logs - row_logs[rows], n) / np.maximum(per_column, 1)
    return np.exp(row_logs), np.exp(-column_logs)
