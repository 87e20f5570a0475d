cimport cython
from libc.stdint cimport int8_t

from pfmtrlp_cli.core.lu.buckets cimport Buckets
from pfmtrlp_cli.core.lu.columns cimport Column
from pfmtrlp_cli.core.lu.lines cimport Loose
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.watch cimport Watch


# The pivots in the order of elimination. Columns are numbered by their place among the candidates.
cdef struct Pivots:
    int count
    int* row
    int* column


@cython.final
cdef class Nucleus:
    cdef Arena arena
    cdef Watch watch
    cdef int m, width, rows_left, columns_left
    cdef double threshold, work
    cdef Loose columns  # each has its entries of U first, and then the active ones
    cdef Loose rows  # may still list columns that have left the row
    cdef int* in_upper  # how many of a column's entries belong to U
    cdef int* row_count  # of active entries
    cdef int8_t* state
    cdef double* largest  # of a column's active entries
    cdef const double* least  # pivot that a column may have
    cdef Buckets rows_by_count, columns_by_count
    cdef double* multiplier  # by row, and zero between pivots
    cdef int* seen_in  # the column in which a row was last updated

    cdef void clear(self, int width, const double* least, double threshold) noexcept nogil
    cdef int add(self, int j, Column column, const int* row_is_active) except -1 nogil
    cdef int eliminate(self, Pivots* pivots) except -1 nogil
    cdef Column active_part(self, int j) noexcept nogil
    cdef Column upper_part(self, int j) noexcept nogil
    cdef bint is_left(self, int j) noexcept nogil
