"""Stand-ins for SciPy's private loops, with the same arguments, on its public classes."""

from typing import Any

from scipy import sparse

from pfmtrlp_cli.model.arrays import Indices, Vector

_Arrays = Any
"""indptr, indices and data of the matrix, and then the routine's other arrays."""


def csr_matvec(m: int, n: int, *arrays: _Arrays) -> None:
    x, out = arrays[3:]
    out += _matrix(m, n, *arrays[:3]) @ x


def csc_matvec(m: int, n: int, *arrays: _Arrays) -> None:
    x, out = arrays[3:]
    out += _matrix(n, m, *arrays[:3]).T @ x


def csr_todense(m: int, n: int, *arrays: _Arrays) -> None:
    out = arrays[3]
    out += _matrix(m, n, *arrays[:3]).toarray()


def csr_tocsc(m: int, n: int, *arrays: _Arrays) -> None:
    _store(_matrix(m, n, *arrays[:3]).tocsc(), *arrays[3:])


def csr_row_index(count: int, rows: Indices, *arrays: _Arrays) -> None:
    indptr, indices, data, taken_indices, taken_data = arrays
    taken = _matrix(len(indptr) - 1, indices.max(initial=0) + 1, indptr, indices, data)[rows]
    taken_indices[:], taken_data[:] = taken.indices, taken.data


def csr_sum_duplicates(m: int, n: int, *arrays: _Arrays) -> None:
    matrix = _matrix(m, n, *arrays).copy()
    matrix.sum_duplicates()
    _store(matrix, *arrays)


def csr_eliminate_zeros(m: int, n: int, *arrays: _Arrays) -> None:
    matrix = _matrix(m, n, *arrays).copy()
    matrix.eliminate_zeros()
    _store(matrix, *arrays)


def csr_matmat_maxnnz(m: int, n: int, *arrays: _Arrays) -> int:
    indptr, indices, right_indptr, right_indices = arrays
    inner = len(right_indptr) - 1
    left = _matrix(m, inner, indptr, indices, indices >= 0)
    return int((left @ _matrix(inner, n, right_indptr, right_indices, right_indices >= 0)).nnz)


def _matrix(m: int, n: int, indptr: Indices, indices: Indices, data: Vector) -> Any:
    return sparse.csr_array((data[: indptr[-1]], indices[: indptr[-1]], indptr), shape=(m, n))


def _store(matrix: Any, indptr: Indices, indices: Indices, data: Vector) -> None:
    indptr[:], indices[: matrix.nnz], data[: matrix.nnz] = (
        matrix.indptr,
        matrix.indices,
        matrix.data,
    )
