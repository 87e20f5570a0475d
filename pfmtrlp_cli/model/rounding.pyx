"""Rounding error: how much of it data may carry, and sums of products that add none."""

from pfmtrlp_cli.model.checked cimport Checked, checked_nothing

import numpy as np

# The relative error of a number that was computed in a few steps, or written with 15 digits.
ROUNDING = 2e-14


def inexact_sizes(values):
    """|value| where it may have been rounded, as 0.1 has. Zero for the likes of 3 and 0.25."""
    cdef Checked arrays = checked_nothing()
    cdef Py_ssize_t k, count = len(values)
    cdef const double* value = arrays.vector("values", values, count)
    sizes = np.empty(count)
    cdef double* size = <double*>arrays.output(sizes)
    for k in range(count):
        size[k] = inexact_size(value[k])
    return sizes


def accurate_sums(groups, a, b, start):
    """`start` plus the sum of a∘b in each group, as if computed in twice the precision."""
    cdef Checked arrays = checked_nothing()
    cdef Py_ssize_t k, group, terms = len(groups), count = len(start)
    cdef const double* left = arrays.vector("a", a, terms)
    cdef const double* right = arrays.vector("b", b, terms)
    cdef const double* first = arrays.vector("start", start, count)
    cdef Py_ssize_t* member = <Py_ssize_t*>arrays.output(np.array(groups, np.intp).reshape(terms))
    cdef Sum* sums = <Sum*>arrays.output(np.zeros(count * sizeof(Sum), np.uint8))
    for k in range(terms):
        group = member[k]
        if not 0 <= group < count:
            raise ValueError(f"a group lies outside range({count})")
        add_product(&sums[group], left[k], right[k])
    totals = np.empty(count)
    cdef double* result = <double*>arrays.output(totals)
    for k in range(count):
        add(&sums[k], first[k])
        result[k] = total(&sums[k])
    return totals
