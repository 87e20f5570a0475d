cimport cython

from pfmtrlp_cli.core.kkt.system cimport KktSystem
from pfmtrlp_cli.core.lp cimport Lp
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix


@cython.final
cdef class StandardLp:
    cdef Arena arena
    cdef readonly Lp given
    cdef readonly Matrix A
    cdef readonly KktSystem system
    cdef readonly int m, n
    cdef readonly int free  # how many columns are free: they come first
    cdef readonly int boxed  # how many have an upper bound: they come last
    cdef readonly int bounds  # how many bounds there are in all
    cdef double* b
    cdef double* c
    cdef double* u

    # The way back: given variable `variable[j]` is its `origin` plus x[j] × `x_scale[j]`.
    cdef int* variable
    cdef double* origin
    cdef double* x_scale
    cdef double* y_scale

    # What one unit of a primal residual, of a dual one and of the objective is to the user.
    cdef double* b_unit
    cdef double* c_unit
    cdef readonly double objective_unit, offset

    cdef object given_variables(self, const double* x)
    cdef object given_prices(self, const double* y)
