"""The rank of A, and the least-squares projection of b onto its range."""

import math

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from pfmtrlp_cli.base.limits import RANK_BYTES
from pfmtrlp_cli.linalg.normal import NormalEquations
from pfmtrlp_cli.model.arrays import Dense, Indices, Sparse, Vector, largest

# Down to this share of the first pivot, the Gram matrix still has eight correct digits,
_CLEAR_PIVOT = 1e-4
# and each pass that takes the independent rows out of the others gains about as many.
_ORTHOGONALISATIONS = 3
# The iterative projection damps singular values below the root of this, relative to a row's norm.
# It is then right to about five digits, which is plenty for a residual of the size of noise.
_DAMPING = 1e-10
_MOST_SWEEPS = 20


def matrix_rank(A: Sparse, budget: float = math.inf) -> int | None:
    """The rank, or None if it takes a dense block larger than `budget` bytes or the limit."""
    rows, core, peeled = _peel(A)
    dependencies = _dependencies(core, int(min(budget, RANK_BYTES.value)))
    return None if dependencies is None else peeled + len(rows) - dependencies.shape[1]


def outside_range(A: Sparse, b: Vector) -> Vector:
    """b minus its orthogonal projection onto the range of A."""
    rows, core, _ = _peel(A)
    residual = np.where(np.bincount(A.indices, minlength=len(b)) == 0, b, 0.0)
    dependencies = _dependencies(core, RANK_BYTES.value)
    if dependencies is None:
        residual[rows] = _outside_range_by_iteration(core, b[rows])
    elif dependencies.size:
        basis = linalg.qr(dependencies, mode="economic")[0]
        residual[rows] = basis @ (basis.T @ b[rows])
    return residual


def numerical_rank(R: Dense, shape: tuple[int, int], first_pivot: float | None = None) -> int:
    """How many pivots of a pivoted QR count, by MATLAB's threshold for a matrix of this shape."""
    pivots = np.abs(np.diagonal(R))
    threshold = max(shape) * np.finfo(float).eps * (first_pivot or largest(pivots))
    return int(np.count_nonzero(pivots > threshold))


def _peel(A: Sparse) -> tuple[Indices, Sparse, int]:
    """Set aside empty rows, and again and again the rows that own a singleton column.

    Each of the latter adds one to the rank, and no dependency involves it. Returns the other
    rows, their block of A with unit columns (which keeps its range), and how many were peeled.
    """
    by_row = A.tocsr()
    alive = np.diff(by_row.indptr) > 0
    nonempty = np.count_nonzero(alive)
    counts = np.diff(A.indptr)
    singletons = np.flatnonzero(counts == 1)
    while len(singletons):
        owners = _entries(A, singletons)
        owners = np.unique(owners[alive[owners]])
        alive[owners] = False
        touched = _entries(by_row, owners)
        np.subtract.at(counts, touched, 1)
        singletons = np.unique(touched[counts[touched] == 1])
    rows = np.flatnonzero(alive)
    core = A[:, np.flatnonzero(counts)][rows]
    if len(rows):
        core.data /= abs(core).max(axis=0).toarray().ravel().repeat(np.diff(core.indptr))
    return rows, core, int(nonempty - len(rows))


def _entries(matrix: Sparse, lines: Indices) -> Indices:
    """The indices that are stored for these columns of a CSC matrix, or rows of a CSR one."""
    starts = matrix.indptr[lines]
    counts = matrix.indptr[lines + 1] - starts
    skipped = starts - (counts.cumsum() - counts)
    return matrix.indices[np.arange(counts.sum()) + skipped.repeat(counts)]


def _dependencies(core: Sparse, budget: int) -> Dense | None:
    """Columns that span {y: coreᵀy = 0}, from coreᵀP = QR. None if that exceeds `budget` bytes.

    Pivoted Cholesky of the Gram matrix gives the same P and R ten times faster, but only to half
    the digits. So it takes the clearly independent rows, and Householder QR judges what the
    others have outside the span of those.
    """
    m, n = core.shape
    if m == 0:
        return np.zeros((0, 0))
    if 8 * m * m > budget:
        return None
    gram = (core @ core.T).toarray(order="F")
    first_pivot = np.sqrt(gram.diagonal().max())
    R, order, clear, _ = lapack.dpstrf(gram, tol=(_CLEAR_PIVOT * first_pivot) ** 2, overwrite_a=1)
    if 8 * n * (m - clear) > budget:
        return None
    independent, doubtful = order[:clear] - 1, order[clear:] - 1
    candidates = np.zeros((m, m - clear))
    if clear == m:
        return candidates
    candidates[doubtful] = np.eye(m - clear)
    triangle = np.asfortranarray(R[:clear, :clear]), False
    for _ in range(_ORTHOGONALISATIONS):
        overlap = core[independent] @ (core.T @ candidates)
        candidates[independent] -= linalg.cho_solve(triangle, overlap, check_finite=False)

    R, order = linalg.qr(core.T @ candidates, mode="raw", pivoting=True, overwrite_a=True)[1:]
    rank = numerical_rank(R, core.shape, first_pivot)
    combinations = linalg.solve_triangular(R[:rank, :rank], R[:rank, rank:])
    return candidates[:, order[rank:]] - candidates[:, order[:rank]] @ combinations


def _outside_range_by_iteration(core: Sparse, b: Vector) -> Vector:
    """Iterated Tikhonov regularisation: each sweep takes away a part of b that is in the range."""
    normal = NormalEquations(core)
    normal.factor(np.ones(core.shape[1]), _DAMPING * float(np.bincount(core.indices).max()))
    residual = b.copy()
    for _ in range(_MOST_SWEEPS):
        removed = core @ (core.T @ normal.solve(residual))
        residual -= removed
        if largest(removed) <= np.finfo(float).eps * largest(b):
            break
    return residual
