cimport cython

from pfmtrlp_cli.core.kkt.system cimport KktSystem
from pfmtrlp_cli.core.memory cimport Arena

cdef enum:
    # Each gains a digit or more, once the first few, which gain little, are past.
    MOST_CORRECTIONS = 10


@cython.final
cdef class Refinement:
    cdef Arena arena
    cdef KktSystem system
    cdef const double* W
    cdef double allowed, weight
    cdef double* miss  # of the rows, and then of the kept columns times `weight`
    cdef double* g
    cdef double* corrections[MOST_CORRECTIONS]  # each is x, y and their image
    cdef int count
    cdef bint is_spent

    cdef void reset(self, const double* W, double for_rows, double for_columns) noexcept nogil
    cdef double refine(self, const double* g, const double* r, double* x, double* y) except -1 nogil
