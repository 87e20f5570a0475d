"""Sparse Gaussian elimination, with many independent pivots in each round."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pfmtrlp_cli.model.arrays import Dense, Indices, Mask, Sparse, Vector, largest_by

# A pivot is at least this share of the largest entry in its row and in its column. With both, as
# in rook pivoting, errors stay small enough for the rank to show.
_THRESHOLD = 0.25
# An entry this small beside all that went into its row is zero. Errors grow from round to
# round, so it is far above the rounding error of one.
_CANCELLED = 1e-12
# The same for a sum in back substitution, whose terms carry the errors of the elimination.
_CANCELLED_SUM = 1e-10
# A pivot may cause this many times the fill of the median candidate.
_MOST_FILL = 4


@dataclass(frozen=True, eq=False)
class Round:
    """Pivot rows, none of which has an entry in the pivot column of this or an earlier round."""

    rows: Sparse
    columns: Indices
    pivots: Vector


@dataclass(frozen=True, eq=False)
class Echelon:
    """Independent rows that span those of a matrix, in the order of their elimination."""

    first: list[Round]
    """With their pivots in the first columns."""
    last: list[Round]
    """Zero in the first columns. Weighted, they are well conditioned however the weights differ."""
    is_tied: Mask
    """The columns with an entry in some combination of the rows that is zero in the first ones."""


def eliminate(matrix: Sparse, weights: Vector) -> Echelon:
    """Eliminate the first columns, and then the last ones, which have these weights.

    The matrix must be well scaled. A column of weight zero gets no pivot.
    """
    rows, rng = sparse.csr_array(matrix), np.random.default_rng(0)
    count, sizes = rows.shape[1] - len(weights), abs(rows).sum(axis=1)
    first, rest, sizes = _split(rows, sizes, np.repeat([1.0, 0.0], [count, len(weights)]), rng)
    is_tied = np.bincount(rest.indices, minlength=rows.shape[1]) > 0
    return Echelon(first, _split(rest, sizes, np.append(np.zeros(count), weights), rng)[0], is_tied)


def back_substitute(rounds: list[Round], values: Dense) -> Dense:
    """These columns of values, with the pivots' entries changed so that all rows give zero.

    What cancels to rounding error is zero exactly.
    """
    values = values.copy()
    for step in reversed(rounds):
        values[step.columns] = 0.0
        sums = step.rows @ values
        sums[np.abs(sums) <= _CANCELLED_SUM * (abs(step.rows) @ np.abs(values))] = 0.0
        values[step.columns] = -sums / step.pivots[:, None]
    return values


def _split(
    rest: Sparse, sizes: Vector, weights: Vector, rng: np.random.Generator
) -> tuple[list[Round], Sparse, Vector]:
    """The pivot rows for the columns with a weight, and the other rows with their sizes."""
    done = []
    while weights[rest.indices].any():
        rows, columns = _pivots(rest, weights, rng)
        chosen, is_kept = rest[rows], np.diff(rest.indptr) > 0
        is_kept[rows] = False
        rest, pivots = rest[is_kept], chosen[np.arange(len(rows)), columns]
        multipliers = rest[:, columns]
        multipliers.data /= pivots[multipliers.indices]
        sizes = np.maximum(sizes[is_kept], abs(multipliers) @ abs(chosen).sum(axis=1))
        rest = rest - multipliers @ chosen
        rest.data[np.abs(rest.data) <= _CANCELLED * sizes.repeat(np.diff(rest.indptr))] = 0.0
        rest.eliminate_zeros()
        done.append(Round(chosen, columns, pivots))
    return done, rest, sizes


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
