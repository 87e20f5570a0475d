"""Sparse Gaussian elimination, with many independent pivots in each round."""

import numpy as np
from scipy import sparse

from pfmtrlp_cli.model.arrays import Indices, Sparse, Vector, largest_by

# A pivot is at least this share of the largest entry in its row and in its column. With both, as
# in rook pivoting, errors stay small enough for the rank to show.
_THRESHOLD = 0.25
# An entry this small beside all that went into its row is zero. Errors grow from round to
# round, so it is far above the rounding error of one.
_CANCELLED = 1e-12
# A pivot may cause this many times the fill of the median candidate.
_MOST_FILL = 4


def eliminate(matrix: Sparse, weights: Vector) -> Sparse:
    """A basis of those combinations of the rows that are zero in all but the last columns.

    The matrix must be well scaled. The result has only the last columns, each times its weight,
    and is well conditioned however far the weights differ.
    """
    rows, rng = sparse.csr_array(matrix), np.random.default_rng(0)
    count, sizes = rows.shape[1] - len(weights), abs(rows).sum(axis=1)
    _, rest, sizes = _split(rows, sizes, np.repeat([1.0, 0.0], [count, len(weights)]), rng)
    return _split(rest[:, count:], sizes, weights, rng)[0] @ sparse.diags_array(weights)


def _split(
    rest: Sparse, sizes: Vector, weights: Vector, rng: np.random.Generator
) -> tuple[Sparse, Sparse, Vector]:
    """The pivot rows for the columns with a weight, and the other rows with their sizes."""
    done = [rest[:0]]
    while weights[rest.indices].any():
        rows, columns = _pivots(rest, weights, rng)
        chosen, is_kept = rest[rows], np.diff(rest.indptr) > 0
        is_kept[rows] = False
        rest = rest[is_kept]
        multipliers = rest[:, columns]
        multipliers.data /= chosen[np.arange(len(rows)), columns][multipliers.indices]
        sizes = np.maximum(sizes[is_kept], abs(multipliers) @ abs(chosen).sum(axis=1))
        rest = rest - multipliers @ chosen
        rest.data[np.abs(rest.data) <= _CANCELLED * sizes.repeat(np.diff(rest.indptr))] = 0.0
        rest.eliminate_zeros()
        done.append(chosen)
    return sparse.vstack(done, format="csr"), rest, sizes


def _pivots(matrix: Sparse, weights: Vector, rng: np.random.Generator) -> tuple[Indices, Indices]:
    """Cheap, stable pivots, none of which has an entry in the row or the column of another."""
    (m, n), lengths = matrix.shape, np.diff(matrix.indptr)
    offered = weights[matrix.indices] > 0
    rows, columns = np.arange(m).repeat(lengths)[offered], matrix.indices[offered]
    sizes = np.abs(matrix.data[offered]) * weights[columns]
    fill = (lengths[rows] - 1.0) * (np.bincount(columns, minlength=n)[columns] - 1.0)
    rivals = np.maximum(largest_by(rows, sizes, m)[rows], largest_by(columns, sizes, n)[columns])
    stable = sizes >= _THRESHOLD * rivals
    merit = stable / (1 + fill + rng.random(len(fill)))
    best = np.flatnonzero(stable & (merit == largest_by(rows, merit, m)[rows]))
    best = best[fill[best] <= _MOST_FILL * (1 + np.median(fill[best]))]

    # An entry links the candidate of its row with those of its column. The best of all wins.
    by_row, by_column = (
        largest_by(k[best], merit[best], size) for k, size in ((rows, m), (columns, n))
    )
    row_rivals = largest_by(rows, by_column[columns], m)[rows[best]]
    column_rivals = largest_by(columns, by_row[rows], n)[columns[best]]
    best = best[merit[best] >= np.maximum(row_rivals, column_rivals)]
    return rows[best], columns[best]
