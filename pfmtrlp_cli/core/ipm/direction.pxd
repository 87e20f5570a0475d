cimport cython

from pfmtrlp_cli.core.ipm.newton cimport Direction, Newton
from pfmtrlp_cli.core.ipm.point cimport Iterate
from pfmtrlp_cli.core.memory cimport Arena


@cython.final
cdef class Directions:
    cdef Arena arena
    cdef Newton newton
    cdef Iterate iterate
    cdef int count
    cdef double* aim
    cdef Direction chosen, other
    cdef double target  # the σμ that the chosen direction aims at

    cdef int corrected(self, double residual_per_mu) except -1 nogil
    cdef int plain(self) except -1 nogil
