cimport cython

from pfmtrlp_cli.core.lu.columns cimport Column
from pfmtrlp_cli.core.lu.markowitz cimport Pivots
from pfmtrlp_cli.core.memory cimport Arena


@cython.final
cdef class Singletons:
    cdef Arena arena
    cdef int m, width
    cdef const Column* columns
    cdef double* least  # pivot that a column may have
    cdef int* row_count  # of entries in the columns that are left. Zero once the row has a pivot
    cdef int* column_count  # the same, or zero if the column can get no pivot
    cdef int* row_start
    cdef int* in_row
    cdef int* queue

    cdef int load(self, const Column* columns, int width, double singular_below) except -1 nogil
    cdef void take_columns(self, Pivots* pivots) noexcept nogil
    cdef void take_rows(self, Pivots* pivots, double threshold) noexcept nogil
