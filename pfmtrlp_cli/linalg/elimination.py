"""Sparse Gaussian elimination, with many independent pivots in each round."""

import numpy as np
from scipy import sparse

from pfmtrlp_cli.model.arrays import Indices, Sparse, largest_by

# A pivot is at least this share of the largest entry that its row offers.
_THRESHOLD = 0.1
# A difference this small beside its terms is zero. Errors grow from round to round, so it is far
# above the rounding error of one.
_CANCELLED = 1e-10
# A pivot may cause this many times the fill of the median candidate.
_DEAREST = 4


def eliminate(matrix: Sparse, count: int) -> tuple[Sparse, Sparse]:
    """Eliminate the first `count` columns. Returns the pivot rows and the rows that remain.

    The first are linearly independent. The others are zero in those columns, and span all
    combinations of the rows that are.
    """
    rest, rng = sparse.csr_array(matrix), np.random.default_rng(0)
    done = [rest[:0]]
    while (rest.indices < count).any():
        rows, columns = _pivots(rest, count, rng)
        chosen, is_kept = rest[rows], np.diff(rest.indptr) > 0
        is_kept[rows] = False
        rest = rest[is_kept]
        multipliers = rest[:, columns]
        multipliers.data /= chosen[np.arange(len(rows)), columns][multipliers.indices]
        rest = _difference(rest, multipliers, chosen)
        done.append(chosen)
    return sparse.vstack(done, format="csr"), rest[np.diff(rest.indptr) > 0]


def _pivots(matrix: Sparse, count: int, rng: np.random.Generator) -> tuple[Indices, Indices]:
    """Cheap, stable pivots, none of which has an entry in the row or the column of another."""
    (m, n), lengths = matrix.shape, np.diff(matrix.indptr)
    offered = matrix.indices < count
    rows, columns = np.arange(m).repeat(lengths)[offered], matrix.indices[offered]
    sizes = np.abs(matrix.data[offered])
    fill = (lengths[rows] - 1.0) * (np.bincount(columns, minlength=n)[columns] - 1.0)
    stable = sizes >= _THRESHOLD * largest_by(rows, sizes, m)[rows]
    merit = stable / (1 + fill + rng.random(len(fill)))
    best = np.flatnonzero(stable & (merit == largest_by(rows, merit, m)[rows]))
    best = best[fill[best] <= _DEAREST * (1 + np.median(fill[best]))]

    # An entry links the candidate of its row with those of its column. The best of all wins.
    by_row, by_column = (
        largest_by(k[best], merit[best], size) for k, size in ((rows, m), (columns, n))
    )
    row_rivals = largest_by(rows, by_column[columns], m)[rows[best]]
    column_rivals = largest_by(columns, by_row[rows], n)[columns[best]]
    best = best[merit[best] >= np.maximum(row_rivals, column_rivals)]
    return rows[best], columns[best]


def _difference(rest: Sparse, multipliers: Sparse, chosen: Sparse) -> Sparse:
    """rest − multipliers × chosen, without the entries that cancel."""
    difference = rest - multipliers @ chosen
    kept = abs(difference) > _CANCELLED * (abs(multipliers) @ abs(chosen))
    return sparse.csr_array(difference.multiply(kept))
