cimport cython

from pfmtrlp_cli.core.lp cimport Lp
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix


@cython.final
cdef class Scaled:
    cdef Arena arena
    cdef readonly Lp lp
    cdef readonly Lp near
    cdef readonly double objective_unit
    cdef double* unit  # n + m


cdef int equilibrate(Matrix A, int passes, double* rows, double* columns) except -1
cdef double power_of_two(double size) noexcept nogil
