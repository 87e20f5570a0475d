cimport cython
from libc.stdint cimport int64_t

from pfmtrlp_cli.core.memory cimport Arena


# Columns of L that have one sign and one pattern, as a dense block stored by columns.
cdef struct Panel:
    int first  # its first pivot
    int width
    int height
    int sign
    int* rows  # ascending, so they start with its own pivots
    int64_t offset  # of its values


# Rows `first` to `first + count` of a source are pivots of the panel that it updates.
cdef struct Update:
    int source
    int first
    int count


@cython.final
cdef class Panels:
    cdef Arena arena
    cdef readonly int size, count, widest, tallest
    cdef readonly int64_t entries
    cdef Panel* panel
    cdef int* pivot_of  # for each node
    cdef int* panel_of  # for each pivot


@cython.final
cdef class Schedule:
    cdef Arena arena
    cdef Panels panels
    cdef int64_t* start  # panel t receives the updates start[t] to start[t + 1]
    cdef Update* updates

    cdef void note(self, int source, const int* rows, int first, int end, int sign) noexcept nogil
    cdef int allocate(self) except -1 nogil
