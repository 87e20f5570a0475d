"""Sparse Gaussian elimination, with many independent pivots in each round."""

import time
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dger

from pfmtrlp_cli.core.watch import OutOfTimeError, Watch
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
# A round costs as much for each nonzero as a dense update does for so many entries. With fewer rows
# than these, the saving is not worth the fill.
_SPARSE_COST, _MANY_ROWS = 20, 100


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


def eliminate(matrix: Sparse, weights: Vector, watch: Watch) -> Echelon:
    """Eliminate the first columns, and then the last ones, which have these weights.

    The matrix must be well scaled. A column of weight zero gets no pivot.
    """
    rows, rng = sparse.csr_array(matrix), np.random.default_rng(0)
    count, sizes = rows.shape[1] - len(weights), abs(rows).sum(axis=1)
    is_first = np.repeat([1.0, 0.0], [count, len(weights)])
    first, rest, sizes = _split(rows, sizes, is_first, rng, watch)
    is_tied = np.bincount(rest.indices, minlength=rows.shape[1]) > 0
    last = _split(rest, sizes, np.append(np.zeros(count), weights), rng, watch)[0]
    return Echelon(first, last, is_tied)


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
    rest: Sparse, sizes: Vector, weights: Vector, rng: np.random.Generator, watch: Watch
) -> tuple[list[Round], Sparse, Vector]:
    """The pivot rows for the columns with a weight, and the other rows with their sizes."""
    done: list[Round] = []
    while weights[rest.indices].any():
        _check_time(watch)
        rows, columns = _pivots(rest, weights, rng)
        if _is_dense_cheaper(rest, len(rows)):
            rounds, rest, sizes = _split_dense(rest, sizes, weights, watch)
            return done + rounds, rest, sizes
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


def _check_time(watch: Watch) -> None:
    if time.monotonic() > watch.deadline:
        raise OutOfTimeError


def _is_dense_cheaper(matrix: Sparse, pivots: int) -> bool:
    m, n = matrix.shape[0], np.count_nonzero(np.bincount(matrix.indices))
    return bool(m >= _MANY_ROWS and pivots * m * int(n) <= _SPARSE_COST * matrix.nnz)


def _split_dense(
    rest: Sparse, sizes: Vector, weights: Vector, watch: Watch
) -> tuple[list[Round], Sparse, Vector]:
    """The same by rank-one updates. A row that is finished moves behind those that are not."""
    used = np.unique(rest.indices)
    spread = sparse.eye_array(rest.shape[1], format="csr")[used]
    M, sizes, weights = rest[:, used].toarray(order="C"), sizes.copy(), weights[used]
    done, is_kept = [], np.ones(len(M), dtype=bool)
    for last in reversed(range(len(M))):
        _check_time(watch)
        i, j = _rook(M[: last + 1], _CANCELLED * sizes[: last + 1], weights)
        M[[i, last]], sizes[[i, last]] = M[[last, i]], sizes[[last, i]]
        if j is None:
            continue
        row, is_kept[last] = M[last], False
        entries = np.flatnonzero(row)
        arrays = row[entries], used[entries], [0, len(entries)]
        done.append(Round(sparse.csr_array(arrays, shape=(1, rest.shape[1])), used[[j]], row[[j]]))
        if last:
            multipliers = M[:last, j] / row[j]
            sizes[:last] = np.maximum(sizes[:last], np.abs(multipliers) * np.abs(row).sum())
            dger(-1.0, row, multipliers, a=M[:last].T, overwrite_a=True)
            M[:last, j] = 0.0
    return done, sparse.csr_array(M[is_kept]) @ spread, sizes[is_kept]


def _rook(M: Dense, noise: Vector, weights: Vector) -> tuple[int, int | None]:
    """A stable pivot, or a row that has none. In what it searches, noise becomes zero."""
    i = len(M) - 1
    while True:
        M[i, np.abs(M[i]) <= noise[i]] = 0.0
        j = int(np.argmax(np.abs(M[i]) * weights))
        if not M[i, j] * weights[j]:
            return i, None
        M[np.abs(M[:, j]) <= noise, j] = 0.0
        rival = int(np.argmax(np.abs(M[:, j])))
        if not abs(M[i, j]) < _THRESHOLD * abs(M[rival, j]):
            return i, j
        i = rival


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
