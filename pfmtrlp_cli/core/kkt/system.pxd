cimport cython

from pfmtrlp_cli.core.ldl.supernodal cimport Ldl
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch


@cython.final
cdef class KktSystem:
    cdef Arena arena
    cdef Watch watch
    cdef readonly Matrix A
    cdef readonly Ldl ldl
    cdef readonly int kept
    cdef readonly double factor_cost, solve_cost
    cdef readonly long factorisations, solves
    cdef Matrix B  # the columns that are eliminated first, with pivots for rows; the kept are empty
    cdef int* kept_columns
    cdef double* d
    cdef double* diagonal
    cdef double* work

    cdef int update(self, const double* d, const double* e) except -1 nogil
    cdef int solve_pair(
        self, const double* g, const double* r, double* x, double* y
    ) except -1 nogil
