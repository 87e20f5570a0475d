cimport cython

from pfmtrlp_cli.core.lu.markowitz cimport Nucleus, Pivots
from pfmtrlp_cli.core.memory cimport Arena


@cython.final
cdef class Tail:
    cdef Arena arena
    cdef int size, height
    cdef double work
    cdef double* entries  # by columns, `height` apart: L below the diagonal, and U
    cdef int* row_at
    cdef int* place_of  # a row, or -1

    cdef int factor(self, Nucleus nucleus, Pivots* pivots) except -1 nogil
    cdef double* column(self, int k) noexcept nogil
    cdef void solve_lower(self, double* x) noexcept nogil
    cdef void solve_upper(self, double* x) noexcept nogil
    cdef void solve_lower_transposed(self, double* x) noexcept nogil
    cdef void solve_upper_transposed(self, double* x) noexcept nogil
