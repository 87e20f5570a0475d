"""Using an equation to take one column out of the objective and of all other rows."""

import numpy as np

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.model.arrays import Indices, Vector
from pfmtrlp_cli.solvers.plus.preparation.presolve.workspace import CANCELLED, Workspace

# Its multiples break ties in no particular order, so that a chain loses many links at once.
_GOLDEN_RATIO = 0.6180339887498949


def tie_breaker(numbers: Indices) -> Vector:
    """Different values in [0, 1)."""
    multiples = numbers * _GOLDEN_RATIO
    return multiples - np.floor(multiples)


def eliminate(work: Workspace, rows: Indices, columns: Indices, pivots: Vector) -> None:
    """Drop each row with its column, whose bounds are forgotten. No row may hold two of them."""
    At, c, b = work.At, work.c, work.b[rows]
    block, prices = work.A.take(rows), c[columns] / pivots
    work.c = c - block.transposed_times(prices)
    work.offset += float(prices @ b)
    work.rows[rows] = False
    work.drop_columns(columns)
    block.data *= work.columns[block.indices]

    others = At.take(columns)
    present = work.rows[others.indices]
    if present.any():
        owners = others.entry_rows()[present]
        add_rows(
            work, others.indices[present], rows[owners], -others.data[present] / pivots[owners]
        )

    def undo(x: Vector, y: Vector) -> None:
        x[columns] = (b - block @ x) / pivots
        y[rows] += prices - (others.with_data(others.data * present) @ y) / pivots

    work.undo.append(undo)


def add_rows(work: Workspace, targets: Indices, sources: Indices, factors: Vector) -> None:
    """Add a multiple of each source row to its target."""
    m, terms = len(work.b), factors * work.b[sources]
    work.b += np.bincount(targets, terms, m)
    work.slack += np.bincount(targets, np.abs(factors) * work.slack[sources], m)

    # Each row of the new matrix is laid out as the old one followed by the rows that it receives.
    kept = work.rows.nonzero()[0]
    targets = np.concatenate([kept, targets])
    order = targets.argsort(kind="stable")
    pieces = work.A.take(np.concatenate([kept, sources])[order])
    pieces.data *= np.concatenate([np.ones(len(kept)), factors])[order].repeat(pieces.counts())
    pieces.data *= work.columns[pieces.indices]
    starts = pieces.indptr[targets[order].searchsorted(np.arange(m + 1))]
    At = Rows(starts, pieces.indices, pieces.data, pieces.width).transposed().summed(CANCELLED)
    work.set_matrix(At.transposed(), At)
