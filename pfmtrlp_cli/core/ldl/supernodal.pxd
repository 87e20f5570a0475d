cimport cython
from libc.stdint cimport int8_t, int64_t, uint32_t

from pfmtrlp_cli.core.ldl.panels cimport Panels, Schedule
from pfmtrlp_cli.core.ldl.tasks cimport Tasks
from pfmtrlp_cli.core.ldl.updater cimport Updater
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch


@cython.final
cdef class Worker:
    cdef Arena arena
    cdef Watch watch
    cdef Updater updater
    cdef double* least  # that each pivot of its panel can be
    cdef int8_t* has_seen  # for each task, whether it is known to be done


@cython.final
cdef class Ldl:
    cdef Arena arena
    cdef Watch watch
    cdef readonly Panels panels
    cdef readonly int mended
    cdef Worker worker
    cdef list helpers
    cdef Tasks tasks  # None for one thread
    cdef Schedule gains, losses, short_columns, long_columns
    cdef Matrix B, F
    cdef int longest_short
    cdef uint32_t* product_at  # where each product within a short column of B goes in its panel
    cdef int64_t* first_product  # of each panel
    cdef int64_t* entry_at  # where each entry of F goes
    cdef double* values
    cdef double* inverse  # of L's diagonal
    cdef double* work
    cdef const double* d
    cdef const double* e
    cdef double boost

    cdef int factor(self, const double* d, const double* e, double boost) except -1 nogil
    cdef void solve(self, double* v) noexcept nogil


cdef Ldl new_ldl(Panels panels, Matrix B, Matrix F, Watch watch, int threads)
