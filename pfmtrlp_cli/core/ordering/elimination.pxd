cimport cython

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.ordering.graph cimport Graph
from pfmtrlp_cli.core.watch cimport Watch


@cython.final
cdef class Elimination:
    cdef Arena arena
    cdef readonly int size
    cdef int* order  # order[k] is the node eliminated k-th
    cdef int* parent  # the elimination tree in the new numbering: above k, or -1 at a root
    cdef int* counts  # the entries of column k of L, with the diagonal
    cdef readonly double fill, flops  # the sums of the counts and of their squares
    cdef readonly double work  # the steps of the greedy search that found the order, if one did


cdef Elimination new_elimination(Graph graph, const int* order, Watch watch)
