from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch


cdef class KktSystem:
    cdef Arena arena
    cdef Watch watch
    cdef readonly Matrix A
    cdef readonly int kept  # the columns that are not eliminated first, and so meet g inexactly
    cdef int* kept_columns
    cdef double* d
    cdef readonly double factor_cost, solve_cost, iteration_cost
    # For a solve that can trade accuracy for time: how far it may miss Ax + e∘y = r, and whether
    # it only serves an estimate.
    cdef double allowed_miss
    cdef bint is_rough
    cdef readonly bint is_direct  # whether it solves by a whole factor, and so has no such choice

    cdef int update(self, const double* d, const double* e) except -1 nogil
    cdef int solve_pair(
        self, const double* g, const double* r, double* x, double* y
    ) except -1 nogil
