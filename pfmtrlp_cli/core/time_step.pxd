cimport cython


@cython.final
cdef class TimeStep:
    cdef readonly double dt, growth, ceiling

    cdef bint control(self, double rho, bint interior) noexcept nogil


cdef double share_of_step(double dt) noexcept nogil
cdef bint has_collapsed(double dt) noexcept nogil
cpdef double reduction_ratio(double before, double after, double predicted) noexcept nogil
