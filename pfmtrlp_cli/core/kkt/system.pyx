"""The linear system of every interior iteration here: set up once, then update and solve."""

from pfmtrlp_cli.core.memory cimport Arena, double_array
from pfmtrlp_cli.core.sparse cimport Matrix

import numpy as np


cdef class KktSystem:
    """Solves, for one A of any rank and changing d > 0 and e > 0,

        Aᵀy − x/d = g
        Ax  + e∘y = r

    `Factored` does so by a factor, and `Iterative` by conjugate gradients.
    """

    def __init__(self):
        raise TypeError("use kkt_system or factored")

    def factor(self, d, e):
        """Raises FloatingPointError if the matrix is not finite."""
        cdef Arena arena = Arena()
        cdef Matrix A = matrix_of(self)
        cdef double* columns = arena.doubles_from(d, A.columns)
        cdef double* rows = arena.doubles_from(np.broadcast_to(e, A.rows), A.rows)
        self.allowed_miss = 0
        with nogil:
            self.update(columns, rows)

    def solve(self, r, g=None):
        """x and y. Without g, y solves the normal equations (A D Aᵀ + E) y = r."""
        cdef Arena arena = Arena()
        cdef int m = matrix_of(self).rows, n = self.A.columns
        cdef double* costs = NULL if g is None else arena.doubles_from(g, n)
        cdef double* x = arena.doubles(n)
        cdef double* y = arena.doubles_from(r, m)
        with nogil:
            self.solve_pair(costs, y, x, y)
        return double_array(x, n), double_array(y, m)

    cdef int update(self, const double* d, const double* e) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef int solve_pair(
        self, const double* g, const double* r, double* x, double* y
    ) except -1 nogil:
        """g may be NULL for zero, and y may be r."""
        with gil:
            raise NotImplementedError


cdef Matrix matrix_of(KktSystem system):
    if system.A is None:
        raise TypeError("the system has not been set up")
    return system.A
