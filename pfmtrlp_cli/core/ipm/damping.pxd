cimport cython

from pfmtrlp_cli.core.ipm.newton cimport Newton


@cython.final
cdef class Damping:
    cdef Newton newton
    cdef double harmless, raised

    cdef double now(self) noexcept nogil
    cdef void learn(self, const double* dx) noexcept nogil
