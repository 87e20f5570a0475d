cimport cython

from pfmtrlp_cli.core.crossover.tableau cimport Tableau


@cython.final
cdef class Ranges:
    cdef Tableau tableau
    cdef readonly bint is_optimal
    cdef double* below  # each variable's distance from its lower bound: zero if it is on it
    cdef double* above
