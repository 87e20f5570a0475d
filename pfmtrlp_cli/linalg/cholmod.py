"""Sparse Cholesky by CHOLMOD. No other module knows that it comes through CVXOPT."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from pfmtrlp_cli.linalg.blas import current_kernels, offer_threaded_blas
from pfmtrlp_cli.linalg.dissection import nested_dissection
from pfmtrlp_cli.model.arrays import Indices, Vector

with current_kernels():
    offer_threaded_blas()
    from cvxopt import cholmod, matrix, spmatrix

# CHOLMOD then picks a simplicial or a supernodal factor by the flops for each of its entries.
_AUTOMATIC = 1
# METIS takes as long as about 50,000 flops for each entry of the matrix. It is tried where saving
# a third of thirty factorisations would pay for that.
_FLOPS_TO_DISSECT = 5e3


class SparseCholesky:
    """Factors symmetric matrices that share one pattern: a lower triangle in CSC form.

    Write the entries to `values`, then call `factor`.
    """

    def __init__(self, indptr: Indices, indices: Indices) -> None:
        size = len(indptr) - 1
        columns = np.arange(size).repeat(np.diff(indptr))
        self._values = matrix(1.0, (len(indices), 1))
        self._matrix = spmatrix(self._values, _integers(indices), _integers(columns), (size, size))
        self._rhs = matrix(0.0, (size, 1))
        self._rhs_view = np.asarray(self._rhs)[:, 0]
        self.values: Vector = np.asarray(self._values)[:, 0]
        self._factor, self.column_counts = self._analyse()
        flops = self.column_counts @ self.column_counts
        if flops > _FLOPS_TO_DISSECT * len(indices):
            order = nested_dissection(indptr, indices)
            if order is not None:
                factor, counts = self._analyse(order)
                if counts @ counts < flops:
                    self._factor, self.column_counts = factor, counts

    def factor(self) -> bool:
        """False if a pivot fails."""
        self._matrix.V = self._values
        try:
            cholmod.numeric(self._matrix, self._factor)
        except ArithmeticError:
            return False
        return True

    def solve(self, rhs: Vector) -> Vector:
        self._rhs_view[:] = rhs
        cholmod.solve(self._factor, self._rhs)
        return self._rhs_view.copy()

    def _analyse(self, order: Indices | None = None) -> tuple[object, Vector]:
        """The symbolic factor for this ordering, or for AMD's, and its nonzeros by column."""
        given = {} if order is None else {"p": _integers(order)}
        with _options(supernodal=_AUTOMATIC, nmethods=len(given)):
            factor = cholmod.symbolic(self._matrix, **given)
        return factor, _column_counts(factor, len(self._rhs_view))


def _integers(values: Indices) -> Any:
    return matrix(values.astype(np.intp))


@contextmanager
def _options(**options: int) -> Iterator[None]:
    """CVXOPT keeps CHOLMOD's options in a global, which other code in the process may rely on."""
    saved = dict(cholmod.options)
    cholmod.options.update(options)
    try:
        yield
    finally:
        cholmod.options.clear()
        cholmod.options.update(saved)


class _FactorHead(ctypes.Structure):
    """The first fields of `cholmod_factor`, the same from CHOLMOD 1 to 5."""

    _fields_ = (
        ("n", ctypes.c_size_t),
        ("minor", ctypes.c_size_t),
        ("Perm", ctypes.POINTER(ctypes.c_ssize_t)),
        ("ColCount", ctypes.POINTER(ctypes.c_ssize_t)),
    )


_capsule_name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
    ("PyCapsule_GetName", ctypes.pythonapi)
)
_capsule_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def _column_counts(factor: object, size: int) -> Vector:
    """The nonzeros in each column of L. The analysis has them, but CVXOPT has no accessor."""
    head = _FactorHead.from_address(_capsule_pointer(factor, _capsule_name(factor)))
    if head.n != size:
        raise RuntimeError("this build of CVXOPT lays out CHOLMOD's factor in an unknown way")
    counts = ctypes.string_at(head.ColCount, size * ctypes.sizeof(ctypes.c_ssize_t))
    return np.frombuffer(counts, dtype=np.intp).astype(float)
