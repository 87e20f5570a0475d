cimport cython
from libc.stdint cimport int64_t, uint32_t

from pfmtrlp_cli.core.ldl.panels cimport Panels, Schedule
from pfmtrlp_cli.core.ldl.updater cimport Updater
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch


@cython.final
cdef class Ldl:
    cdef Arena arena
    cdef Watch watch
    cdef readonly Panels panels
    cdef readonly int mended
    cdef Updater updater
    cdef Schedule gains, losses, long_columns
    cdef Matrix B, F
    cdef int longest_short
    cdef uint32_t* product_at  # where each product within a short column of B goes
    cdef int64_t* entry_at  # where each entry of F goes
    cdef double* values
    cdef double* inverse  # of L's diagonal
    cdef double* least
    cdef double* work

    cdef int factor(self, const double* d, const double* e, double boost) except -1 nogil
    cdef void solve(self, double* v) noexcept nogil


cdef Ldl new_ldl(Panels panels, Matrix B, Matrix F, Watch watch)
