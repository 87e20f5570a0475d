"""What is left of a basis once its triangular parts are taken off."""

from libc.math cimport ldexp
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from pfmtrlp_cli.model.checked cimport Checked, checked_matrix

import numpy as np

# Scaling has settled by then, as far as telling a singular matrix needs.
cdef int PASSES = 6


# The basis as a graph, whose nodes are the rows and then the columns.
cdef struct Graph:
    Py_ssize_t* start
    Py_ssize_t* linked
    Py_ssize_t* degree  # among the nodes that are left
    unsigned char* is_left


def nucleus(A, basis):
    """The values, rows and column starts of a square matrix that is singular if the basis is.

    Its entries are near one. None if the pattern alone shows that the basis is none.
    `basis` marks columns and then rows.
    """
    cdef Checked lp = checked_matrix(A)
    cdef const unsigned char* is_basic = lp.mask("basis", basis, lp.n + lp.m)
    cdef Py_ssize_t k, basics = 0, nodes = lp.m + lp.n
    cdef Graph graph
    graph.is_left = <unsigned char*>lp.output(np.empty(nodes, np.uint8))
    for k in range(nodes):
        graph.is_left[k] = is_basic[lp.n + k] == 0 if k < lp.m else is_basic[k - lp.m] != 0
        basics += graph.is_left[k] != (k < lp.m)
    if basics != lp.m:
        return None
    link(lp, &graph)
    return remainder(lp, &graph) if peel(&graph, nodes, indices(lp, nodes)) else None


cdef Py_ssize_t* indices(Checked lp, Py_ssize_t size) except NULL:
    return <Py_ssize_t*>lp.output(np.zeros(size, np.intp))


cdef int link(Checked lp, Graph* graph) except -1:
    cdef Py_ssize_t i, j, k, p, turn, nodes = lp.m + lp.n
    graph.start, graph.degree = indices(lp, nodes + 1), indices(lp, nodes)
    for turn in range(2):
        for j in range(lp.m, nodes):
            for p in range(lp.start[j - lp.m], lp.start[j - lp.m + 1] if graph.is_left[j] else 0):
                i = lp.row[p]
                if graph.is_left[i]:
                    if turn:
                        graph.linked[graph.start[i] + graph.degree[i]] = j
                        graph.linked[graph.start[j] + graph.degree[j]] = i
                    graph.degree[i] += 1
                    graph.degree[j] += 1
        if not turn:
            for k in range(nodes):
                graph.start[k + 1], graph.degree[k] = graph.start[k] + graph.degree[k], 0
            graph.linked = indices(lp, graph.start[nodes])
    return 0


cdef bint peel(Graph* graph, Py_ssize_t nodes, Py_ssize_t* singletons) noexcept nogil:
    """Take off each row or column with one entry, and its partner. False if one is left empty."""
    cdef Py_ssize_t k, p, other, partner = 0, count = 0
    for k in range(nodes):
        if graph.is_left[k] and graph.degree[k] <= 1:
            singletons[count], count = k, count + 1
    while count:
        count -= 1
        k = singletons[count]
        if not graph.is_left[k]:
            continue
        if graph.degree[k] == 0:
            return False
        for p in range(graph.start[k], graph.start[k + 1]):
            partner = graph.linked[p] if graph.is_left[graph.linked[p]] else partner
        graph.is_left[k] = graph.is_left[partner] = False
        for p in range(graph.start[partner], graph.start[partner + 1]):
            other = graph.linked[p]
            graph.degree[other] -= 1
            if graph.is_left[other] and graph.degree[other] == 1:
                singletons[count], count = other, count + 1
    return True


cdef tuple remainder(Checked lp, const Graph* graph):
    cdef Py_ssize_t i, j, p, size = 0, count = 0
    cdef Py_ssize_t* place = indices(lp, lp.m)
    for i in range(lp.m):
        if graph.is_left[i]:
            place[i], size, count = size, size + 1, count + graph.degree[i]
    arrays = np.empty(count), np.empty(count, np.intc), np.zeros(size + 1, np.intp)
    cdef double* values = <double*>lp.output(arrays[0])
    cdef int* rows = <int*>lp.output(arrays[1])
    cdef Py_ssize_t* starts = <Py_ssize_t*>lp.output(arrays[2])
    size = count = 0
    for j in range(lp.n):
        if graph.is_left[lp.m + j]:
            for p in range(lp.start[j], lp.start[j + 1]):
                if graph.is_left[lp.row[p]]:
                    values[count], rows[count] = lp.value[p], <int>place[lp.row[p]]
                    count += 1
            size += 1
            starts[size] = count
    balance(size, starts, rows, values, lp.zeros(size), lp.zeros(size))
    return arrays


cdef void balance(
    Py_ssize_t size, const Py_ssize_t* starts, const int* rows, double* values, double* in_row,
    double* count,
) noexcept nogil:
    """Scale the columns and the rows in turn by powers of two, to geometric means of one."""
    cdef Py_ssize_t i, j, p
    cdef double in_column
    for p in range(starts[size]):
        count[rows[p]] += 1
    for _ in range(PASSES):
        for i in range(size):
            in_row[i] = 0
        for j in range(size):
            in_column = 0
            for p in range(starts[j], starts[j + 1]):
                in_column += exponent(values[p])
            in_column = ldexp(1, -<int>(in_column / (starts[j + 1] - starts[j])))
            for p in range(starts[j], starts[j + 1]):
                values[p] *= in_column
                in_row[rows[p]] += exponent(values[p])
        for i in range(size):
            in_row[i] = ldexp(1, -<int>(in_row[i] / count[i]))
        for p in range(starts[size]):
            values[p] *= in_row[rows[p]]


cdef inline int exponent(double value) noexcept nogil:
    """As `frexp` gives it, which is slower."""
    cdef uint64_t bits = 0
    memcpy(&bits, &value, sizeof(double))
    return <int>((bits >> 52) & 0x7FF) - 1022
