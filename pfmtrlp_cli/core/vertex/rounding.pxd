cimport cython

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.scaling cimport Scaled


@cython.final
cdef class Rounding:
    cdef Arena arena
    cdef Scaled scaled
    # The relative error that a bound, an entry of A and the terms of a reduced cost may carry.
    cdef double of_values
    cdef readonly double of_matrix, of_costs
    # An error above these is a fault even where it could be rounding.
    cdef double* visible_values  # n + m
    cdef double* visible_costs  # n
