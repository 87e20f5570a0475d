"""Units in which the rows and columns of a problem can be compared with each other."""

from libc.math cimport INFINITY, exp, fabs, log

from pfmtrlp_cli.model.checked cimport Checked, checked_matrix, greater, lesser

import numpy as np

# Geometric means have settled to a factor of two by then.
cdef int PASSES = 8
# Real coefficients seldom differ this much within both a row and a column. Dust, such as 6e-17
# written for cos(π/2), must have no say in the choice of units.
cdef double DUST = 1e-9


# The entries that have a say, by columns, and for each row and column the sum of their logarithms.
cdef struct Logs:
    Py_ssize_t* start
    int* row
    double* in_row
    double* in_column
    double* row_count


def natural_units(A, double dust=DUST):
    """Units for Ax and for x in which the entries of A have geometric means of one."""
    cdef Checked lp = checked_matrix(A)
    cdef Logs logs = logs_of(lp, dust)
    row_units, column_units = np.zeros(lp.m), np.zeros(lp.n)
    cdef double* rows = <double*>lp.output(row_units)
    cdef double* columns = <double*>lp.output(column_units)
    cdef Py_ssize_t i, j
    with nogil:
        for _ in range(PASSES):
            centre_rows(lp, logs, columns, rows)
            centre_columns(lp, logs, rows, columns)
        for i in range(lp.m):
            rows[i] = exp(rows[i])
        for j in range(lp.n):
            columns[j] = exp(-columns[j])
    return row_units, column_units


def faint_entries(A, double share):
    """Which entries are at most this share of the largest of both their row and their column.

    None if there are none.
    """
    return faint_mask(checked_matrix(A), share)


cdef object faint_mask(Checked lp, double share):
    cdef Py_ssize_t j, p
    cdef double size, in_column, least = INFINITY, largest = 0
    for p in range(lp.start[lp.n]):
        least, largest = min(least, fabs(lp.value[p])), max(largest, fabs(lp.value[p]))
    if least > share * largest:
        return None

    mask = np.zeros(lp.start[lp.n], bool)
    cdef unsigned char* is_faint = <unsigned char*>lp.output(mask)
    cdef double* in_row = lp.zeros(lp.m)
    cdef bint is_any = False
    with nogil:
        for p in range(lp.start[lp.n]):
            in_row[lp.row[p]] = greater(in_row[lp.row[p]], fabs(lp.value[p]))
        for j in range(lp.n):
            in_column = 0
            for p in range(lp.start[j], lp.start[j + 1]):
                in_column = greater(in_column, fabs(lp.value[p]))
            for p in range(lp.start[j], lp.start[j + 1]):
                size = lesser(in_row[lp.row[p]], in_column)
                is_faint[p] = not fabs(lp.value[p]) > share * size
                is_any |= is_faint[p]
    return mask if is_any else None


cdef Logs logs_of(Checked lp, double share) except *:
    dust = faint_mask(lp, share)
    cdef const unsigned char* is_dust = NULL
    if dust is not None:
        is_dust = <unsigned char*>lp.output(dust)
    cdef Logs logs
    logs.start = <Py_ssize_t*>lp.output(np.zeros(lp.n + 1, np.intp))
    logs.row = <int*>lp.output(np.empty(lp.start[lp.n], np.intc))
    logs.in_row, logs.in_column, logs.row_count = lp.zeros(lp.m), lp.zeros(lp.n), lp.zeros(lp.m)
    cdef Py_ssize_t j, p, kept = 0
    cdef double size, logarithm
    with nogil:
        for j in range(lp.n):
            for p in range(lp.start[j], lp.start[j + 1]):
                if is_dust != NULL and is_dust[p]:
                    continue
                size = fabs(lp.value[p])
                logarithm = 0 if size == 1 else log(size)
                logs.in_row[lp.row[p]] += logarithm
                logs.in_column[j] += logarithm
                logs.row_count[lp.row[p]] += 1
                logs.row[kept] = lp.row[p]
                kept += 1
            logs.start[j + 1] = kept
    return logs


cdef void centre_rows(Checked lp, Logs logs, const double* columns, double* rows) noexcept nogil:
    """The mean logarithm in each row, once those of the columns are taken off."""
    cdef Py_ssize_t i, j, p
    cdef double taken
    for i in range(lp.m):
        rows[i] = logs.in_row[i]
    for j in range(lp.n):
        taken = columns[j]
        for p in range(logs.start[j], logs.start[j + 1]):
            rows[logs.row[p]] -= taken
    for i in range(lp.m):
        rows[i] /= max(logs.row_count[i], 1)


cdef void centre_columns(Checked lp, Logs logs, const double* rows, double* columns) noexcept nogil:
    cdef Py_ssize_t j, p
    cdef double left
    for j in range(lp.n):
        left = logs.in_column[j]
        for p in range(logs.start[j], logs.start[j + 1]):
            left -= rows[logs.row[p]]
        columns[j] = left / max(logs.start[j + 1] - logs.start[j], 1)
