cimport cython

from pfmtrlp_cli.core.ipm.damping cimport Damping
from pfmtrlp_cli.core.ipm.direction cimport Directions
from pfmtrlp_cli.core.ipm.newton cimport Newton
from pfmtrlp_cli.core.ipm.point cimport Iterate, Point
from pfmtrlp_cli.core.ipm.standard cimport StandardLp
from pfmtrlp_cli.core.time_step cimport TimeStep


@cython.final
cdef class Path:
    cdef readonly StandardLp lp
    cdef readonly Iterate iterate
    cdef readonly int iterations
    cdef public double least_damping
    cdef Newton newton
    cdef Damping damping
    cdef Directions directions
    cdef TimeStep time_step
    cdef Point trial
    cdef object log
    cdef double residual_per_mu

    cdef bint step(self) except -1 nogil
