cimport cython

from pfmtrlp_cli.core.ipm.standard cimport StandardLp
from pfmtrlp_cli.core.memory cimport Arena


# An iterate, or a step from one. x is followed by w = u − x for the boxed columns. Without the free
# columns that is z, the distances to all bounds, and s holds their multipliers.
cdef struct Point:
    double* x
    double* z
    double* y
    double* s


@cython.final
cdef class Iterate:
    cdef Arena arena
    cdef readonly StandardLp lp
    cdef Point point
    cdef double* W  # how far each row gives way for a unit of its price
    cdef bint is_soft  # whether any does
    cdef double* primal  # b − Ax − Wy
    cdef double* upper  # u − x − w
    cdef double* reduced  # c − Aᵀy
    cdef double* dual  # c − Aᵀy ∓ s
    cdef double* products  # z∘s
    cdef readonly double primal_norm, dual_norm, gap, mu

    cdef void evaluate(self) noexcept nogil


cdef Point new_point(StandardLp lp, Arena arena) except *
cdef void subtract_multipliers(
    StandardLp lp, const double* columns, const double* s, double* result
) noexcept nogil
