"""Products with A, and the place of each column and row among its bounds."""

from libc.math cimport fabs, isinf

from pfmtrlp_cli.model.checked cimport Checked, checked, checked_matrix, lesser
from pfmtrlp_cli.model.sums cimport Sum, add_product, total

import numpy as np


def row_sums(A, x):
    """Ax and |A||x|."""
    cdef Checked lp = checked_matrix(A)
    cdef const double* values = lp.vector("x", x, lp.n)
    sums, sizes = np.zeros(lp.m), np.zeros(lp.m)
    cdef double* activity = <double*>lp.output(sums)
    cdef double* terms = <double*>lp.output(sizes)
    with nogil:
        lp.add_row_sums(values, activity, terms)
    return sums, sizes


def precise_row_sums(A, x):
    """The same, summed in twice the precision."""
    cdef Checked lp = checked_matrix(A)
    cdef const double* values = lp.vector("x", x, lp.n)
    cdef Sum* rows = <Sum*>lp.zeros(3 * lp.m)
    with nogil:
        lp.add_precise_row_sums(values, rows)
    return totals(lp, rows, lp.m)


def precise_column_sums(A, y):
    """Aᵀy and |A|ᵀ|y|, summed in twice the precision."""
    cdef Checked lp = checked_matrix(A)
    cdef const double* prices = lp.vector("y", y, lp.m)
    cdef Sum* columns = <Sum*>lp.zeros(3 * lp.n)
    cdef Py_ssize_t j, p
    with nogil:
        for j in range(lp.n):
            for p in range(lp.start[j], lp.start[j + 1]):
                add_product(&columns[j], lp.value[p], prices[lp.row[p]])
    return totals(lp, columns, lp.n)


cdef tuple totals(Checked lp, const Sum* sums, Py_ssize_t count):
    arrays = np.empty(count), np.empty(count)
    cdef double* values = <double*>lp.output(arrays[0])
    cdef double* sizes = <double*>lp.output(arrays[1])
    cdef Py_ssize_t k
    for k in range(count):
        values[k], sizes[k] = total(&sums[k]), sums[k].size
    return arrays


def reduced_costs(problem, y, basis=None):
    """c − Aᵀy, with an exact zero for each column that is basic."""
    cdef Checked lp = checked(problem)
    cdef const double* prices = lp.vector("y", y, lp.m)
    cdef const unsigned char* is_basic = NULL
    if basis is not None:
        is_basic = lp.mask("basis", basis, lp.n + lp.m)
    costs = np.zeros(lp.n)
    cdef double* reduced = <double*>lp.output(costs)
    cdef Py_ssize_t j, p
    cdef double priced
    with nogil:
        for j in range(lp.n):
            if is_basic == NULL or not is_basic[j]:
                priced = 0
                for p in range(lp.start[j], lp.start[j + 1]):
                    priced += lp.value[p] * prices[lp.row[p]]
                reduced[j] = lp.c[j] - priced
    return costs


def statuses(problem, basis, x, activity, shift=None):
    """A word for each column, and one for each row."""
    cdef Checked lp = checked(problem)
    cdef const unsigned char* is_basic = lp.mask("basis", basis, lp.n + lp.m)
    cdef const double* values = lp.vector("x", x, lp.n)
    cdef const double* sums = lp.vector("activity", activity, lp.m)
    cdef const double* moved = lp.vector_or_zeros("shift", shift)
    cdef Py_ssize_t i, j
    columns = [status(is_basic[j], values[j], lp.lower[j], lp.upper[j]) for j in range(lp.n)]
    rows = [
        status(is_basic[lp.n + i], sums[i] - moved[i], lp.row_lower[i], lp.row_upper[i])
        for i in range(lp.m)
    ]
    return tuple(columns), tuple(rows)


cdef inline str status(bint is_basic, double value, double lower, double upper):
    cdef double below = fabs(value - lower), above = fabs(upper - value)
    if is_basic:
        return "basic"
    if lower == upper:
        return "fixed"
    if (value == 0 and below > 0 and above > 0) or isinf(lesser(below, above)):
        return "free"
    return "lower" if below <= above else "upper"
