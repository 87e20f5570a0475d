"""A problem's arrays, made safe for compiled loops.

Anyone may have changed an array since the Problem was made. So each call checks the sizes again,
and works on a checked copy of the indices. Values are read in place, since no value can misdirect
a loop.
"""

cimport cython
from cpython.memoryview cimport PyMemoryView_FromObject, PyMemoryView_GET_BUFFER
from libc.limits cimport INT_MAX
from libc.math cimport fabs
from libc.stdint cimport int64_t, uintptr_t

from pfmtrlp_cli.model.sums cimport Sum, add_product

import numpy as np

from pfmtrlp_cli.base.errors import InputError

cdef object empty = np.empty, zeros = np.zeros, contiguous = np.ascontiguousarray
cdef object DOUBLE = np.dtype(np.float64), BOOL = np.dtype(np.bool_)
cdef object INT = np.dtype(np.intc), LONG = np.dtype(np.int64), SIZE = np.dtype(np.intp)


@cython.final
cdef class Checked:
    """Keeps alive every array that it has given a pointer to."""

    def __cinit__(self):
        self.held = []

    cdef const double* vector(self, str name, object array, Py_ssize_t size) except NULL:
        """Raises InputError unless `array` has `size` entries."""
        return <const double*>borrowed(self, name, array, DOUBLE, size)

    cdef const double* vector_or_zeros(self, str name, object array) except NULL:
        """An entry for each row. None stands for zeros."""
        if array is None:
            return self.zeros(self.m)
        return self.vector(name, array, self.m)

    cdef const unsigned char* mask(self, str name, object array, Py_ssize_t size) except NULL:
        return <const unsigned char*>borrowed(self, name, array, BOOL, size)

    cdef double* zeros(self, Py_ssize_t size) except NULL:
        return <double*>self.output(zeros(size))

    cdef void* output(self, object array) except NULL:
        """The memory of an array that the caller has just made."""
        return held_buffer(self, array).buf

    cdef void add_row_sums(self, const double* x, double* sums, double* sizes) noexcept nogil:
        """sums += Ax, and sizes += |A||x|."""
        cdef Py_ssize_t j, p
        cdef double term, along
        for j in range(self.n):
            along = x[j]
            for p in range(self.start[j], self.start[j + 1]):
                term = self.value[p] * along
                sums[self.row[p]] += term
                sizes[self.row[p]] += fabs(term)

    cdef void add_precise_row_sums(self, const double* x, Sum* sums) noexcept nogil:
        cdef Py_ssize_t j, p
        for j in range(self.n):
            if x[j] != 0:
                for p in range(self.start[j], self.start[j + 1]):
                    add_product(&sums[self.row[p]], self.value[p], x[j])


cdef Checked checked(object problem):
    cdef Checked lp = checked_matrix(problem.A)
    lp.c = lp.vector("c", problem.c, lp.n)
    lp.row_lower = lp.vector("row_lower", problem.row_lower, lp.m)
    lp.row_upper = lp.vector("row_upper", problem.row_upper, lp.m)
    lp.lower = lp.vector("lower", problem.lower, lp.n)
    lp.upper = lp.vector("upper", problem.upper, lp.n)
    lp.sense, lp.offset = -1.0 if problem.maximize else 1.0, problem.offset
    return lp


cdef Checked checked_matrix(object A):
    """Without costs and bounds."""
    cdef Checked lp = checked_nothing()
    lp.m, lp.n = A.shape
    if A.format != "csc" or not (0 <= lp.m <= INT_MAX and 0 <= lp.n <= INT_MAX):
        raise InputError(f"A must be in CSC format, with at most {INT_MAX:,} rows and columns")
    cdef Py_ssize_t entries = len(A.data)
    lp.value = lp.vector("A.data", A.data, entries)
    lp.start = copied_starts(lp, A.indptr, entries)
    lp.row = copied_rows(lp, A.indices, entries)
    return lp


cdef Checked checked_nothing():
    """For vectors that belong to no matrix."""
    return Checked.__new__(Checked)


cdef const Py_ssize_t* copied_starts(Checked lp, object indptr, Py_ssize_t entries) except NULL:
    copy = contiguous(indptr).astype(SIZE)
    cdef const Py_ssize_t* start = <Py_ssize_t*>borrowed(lp, "A.indptr", copy, SIZE, lp.n + 1)
    cdef bint is_damaged = start[0] != 0 or start[lp.n] != entries
    cdef Py_ssize_t j
    for j in range(lp.n):
        is_damaged |= start[j] > start[j + 1]
    if is_damaged:
        raise InputError(f"A.indptr must rise from 0 to {entries}")
    return start


cdef const int* copied_rows(Checked lp, object indices, Py_ssize_t entries) except NULL:
    cdef int* row = <int*>lp.output(empty(entries, INT))
    cdef const int* narrow
    cdef const int64_t* wide
    cdef int is_outside = False, m = <int>lp.m
    cdef Py_ssize_t p
    if indices.dtype == INT:
        narrow = <int*>borrowed(lp, "A.indices", indices, INT, entries)
        for p in range(entries):
            row[p] = narrow[p]
    else:
        wide = <int64_t*>borrowed(lp, "A.indices", indices, LONG, entries)
        for p in range(entries):
            row[p] = <int>wide[p] if 0 <= wide[p] < m else -1
    for p in range(entries):
        is_outside |= (row[p] < 0) | (row[p] >= m)
    if is_outside:
        raise InputError(f"A.indices must lie in range({m})")
    return row


cdef void* borrowed(Checked lp, str name, object array, object dtype, Py_ssize_t size) except NULL:
    """The array's own memory if it is contiguous, aligned and of this type, and else a copy's."""
    array = contiguous(array, dtype)
    cdef Py_buffer* view = held_buffer(lp, array)
    if view.ndim != 1 or view.shape[0] != size:
        raise InputError(f"{name} must have shape ({size},), not {array.shape}")
    if <uintptr_t>view.buf % view.itemsize:
        view = held_buffer(lp, array.copy())
    return view.buf


cdef Py_buffer* held_buffer(Checked lp, object array) except NULL:
    view = PyMemoryView_FromObject(array)
    lp.held.append(view)
    return PyMemoryView_GET_BUFFER(view)
