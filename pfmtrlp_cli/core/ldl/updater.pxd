cimport cython

from pfmtrlp_cli.core.ldl.panels cimport Panel
from pfmtrlp_cli.core.memory cimport Arena


# What a source has from its first row in the target downwards.
cdef struct Source:
    const double* values
    const int* rows
    int step  # between its columns
    int width
    int height
    int count  # of the rows that are pivots of the target


@cython.final
cdef class Updater:
    cdef Arena arena
    cdef const Panel* target
    cdef double* values
    cdef int* position  # of each row in the target
    cdef int* places  # of the source's rows
    cdef double* product
    cdef double* batch
    cdef int batched
    cdef double batch_sign

    cdef void aim_at(self, const Panel* target, double* values) noexcept nogil
    cdef void add(self, const Source* source, double factor) noexcept nogil
    cdef void flush(self) noexcept nogil
