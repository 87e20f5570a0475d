cimport cython
from libc.stdint cimport int8_t

from pfmtrlp_cli.core.lu.factor cimport Lu
from pfmtrlp_cli.core.lu.lines cimport Packed
from pfmtrlp_cli.core.memory cimport Arena


# The nonzero entries of a vector.
cdef struct Sparse:
    int count
    int* index
    double* value


@cython.final
cdef class Inverse:
    cdef Arena arena
    cdef Lu lu
    cdef int m, updates, most_updates
    cdef bint has_rows
    cdef double overhead  # the work that the updates have added to solves
    cdef double work  # of all solves
    cdef Packed lower_rows, upper_rows
    cdef Packed etas, spikes  # a line for each update, and one for the next
    cdef int* retired  # the slot that each update has emptied
    cdef double* retired_diagonal
    cdef double* diagonal  # of each update
    cdef int* slot_of_position
    cdef int* position_at
    cdef double* x  # by slot, and zero between solves
    cdef int8_t* marks  # for each block of x, whether it may hold anything

    cdef void restart(self) noexcept nogil
    cdef int find_spike(self, int variable, Sparse* column) except -1 nogil
    cdef int find_eta(self, int position, Sparse* row) except -1 nogil
    cdef double pivot(self, int position) noexcept nogil
    cdef void replace(self, int position) noexcept nogil
    cdef void undo(self) noexcept nogil
    cdef bint is_worn(self) noexcept nogil
    cdef void solve(self, double* rhs) noexcept nogil
    cdef void solve_transposed(self, double* rhs) noexcept nogil


cdef inline int new_sparse(Sparse* vector, int room, Arena arena) except -1 nogil:
    """With one entry to spare, for loops that write first and count afterwards."""
    vector.count, vector.index, vector.value = 0, arena.ints(room + 1), arena.doubles(room + 1)
    return 0
