cimport cython
from libc.stdint cimport int8_t, int64_t, uint32_t

from pfmtrlp_cli.core.crossover.tableau cimport Tableau
from pfmtrlp_cli.core.memory cimport Arena


cdef struct Goal:
    double primal_tolerance, dual_tolerance, least_pivot


@cython.final
cdef class Simplex:
    cdef Arena arena
    cdef Tableau tableau
    cdef Goal goal
    cdef int64_t steps, most_steps
    cdef bint is_settled  # whether refinement could find the last basic solution
    cdef uint32_t seed
    cdef double* weight  # Devex's, for each variable
    cdef int* suspects  # include all the variables that violate the goal
    cdef int suspect_count
    cdef int8_t* is_suspect

    cdef int evaluate(self) except -1 nogil
    cdef bint meets(self, Goal goal) noexcept nogil
    cdef int pursue(self, Goal goal) except -1 nogil
