cimport cython
from libc.stdint cimport int8_t, uint64_t

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.ordering.coarsening cimport Level
from pfmtrlp_cli.core.watch cimport Watch


# Where a node is.
cdef enum:
    LEFT
    RIGHT
    SEPARATOR


cdef struct Candidate:
    int gain, node


@cython.final
cdef class Bisector:
    cdef Arena arena
    cdef Watch watch
    cdef uint64_t seed
    cdef int8_t* side  # of each node
    cdef int[3] weights  # of each side
    cdef int* members  # the separator, and then the nodes that a sweep has pulled into it
    cdef int member_count
    cdef Candidate* heap  # the separator's nodes, by how much lighter it gets if they leave
    cdef int* place  # in the heap
    cdef int heap_size
    cdef int* moved  # the nodes that a sweep has moved out of the separator

    cdef int bisect(self, Level* graph) except -1 nogil
    cdef int search(self, Level* graph, int smallest) except -1 nogil
    cdef int take_best(self, Level* graph, bint is_coarsest) except -1 nogil
    cdef int grow(self, const Level* graph) except -1 nogil
    cdef int project(self, const Level* graph) except -1 nogil
    cdef void take_stock(self, const Level* graph) noexcept nogil
    cdef int refine(self, const Level* graph) except -1 nogil
    cdef bint sweep(self, const Level* graph, int to, int patience, double setback) except -1 nogil
    cdef int rank_members(self, const Level* graph, int source) except -1 nogil
    cdef int move(self, const Level* graph, int i, int to) except -1 nogil
    cdef int pull(self, const Level* graph, int i, int source) except -1 nogil
    cdef void undo(self, int moves, int kept_moves, int kept_members, int source) noexcept nogil
    cdef double cost(self) noexcept nogil
    cdef void rise(self, int k, Candidate candidate) noexcept nogil
    cdef int pop(self) noexcept nogil


cdef Bisector new_bisector(int size, uint64_t seed, Watch watch)
