cimport cython

from pfmtrlp_cli.core.ipm.point cimport Iterate, Point
from pfmtrlp_cli.core.ipm.standard cimport StandardLp
from pfmtrlp_cli.core.kkt.refinement cimport Refinement
from pfmtrlp_cli.core.memory cimport Arena


cdef struct Direction:
    Point step
    double primal  # the longest step that keeps z positive
    double dual  # the longest step that keeps s positive


@cython.final
cdef class Newton:
    cdef Arena arena
    cdef StandardLp lp
    cdef Iterate iterate
    cdef Refinement refinement
    cdef double fine
    cdef double* over_z
    cdef double* d
    cdef double* e
    cdef double* costs
    cdef double* g
    cdef double* r
    cdef double miss  # of the last refined direction, over what is allowed

    cdef int factor(self, double damping) except -1 nogil
    cdef void leave_residual(self, double norm) noexcept nogil
    cdef int affine_rates(self, Point step) except -1 nogil
    cdef int solve(self, const double* products, Direction* direction) except -1 nogil
