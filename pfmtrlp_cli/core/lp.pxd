cimport cython

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix


# Where a basis puts a variable. A basis is one of these, as an int8, for each column and then for
# each row, and m of them are BASIC. A fixed variable may be at either bound, whatever its price.
cpdef enum Place:
    AT_LOWER = -1
    BASIC = 0
    AT_UPPER = 1
    AT_ZERO = 2  # nonbasic, and without any bound to be at


@cython.final
cdef class Lp:
    cdef Arena arena
    cdef readonly Matrix A
    cdef readonly int m, n
    cdef readonly double offset
    cdef double* cost  # n + m, of which the last m are zero
    cdef double* lower  # n + m
    cdef double* upper  # n + m
    cdef Matrix transpose

    cpdef Matrix by_rows(self)


cdef Lp new_lp(Matrix A, double offset)
