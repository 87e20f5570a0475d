cimport cython
from libc.stdint cimport int8_t

from pfmtrlp_cli.core.lu.factor cimport Lu
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch


# What counts as rounding error in a sum: a share of its terms, up to that sum's limit.
cdef struct Noise:
    double share
    const double* limit  # or NULL


@cython.final
cdef class Equations:
    cdef Arena arena
    cdef Matrix M
    cdef Lu lu
    cdef Watch watch
    cdef bint is_transposed

    # Row equation[k] of M is entry equation_slot[k] of the factor's right-hand side, and
    # z[unknown[k]] is entry unknown_slot[k] of its solution.
    cdef int size, slots
    cdef int* equation
    cdef int* equation_slot
    cdef int* unknown
    cdef int* unknown_slot

    # What a solve leaves for each row of M.
    cdef double* sums  # Mz − target − offset, for the z that has not been rounded yet
    cdef double* terms  # the sum of the sizes of its terms
    cdef double* noise  # how much of the sum may be rounding error

    cdef double* low  # for each unknown, the last correction
    cdef double* work
    cdef double* errors
    cdef double* largest_term
    cdef int* suspects
    cdef int8_t* row_kind

    cdef int solve(
        self, double* z, const double* target, const double* offset, Noise noise
    ) except -1 nogil


cdef Equations primal_equations(Matrix A, Lu lu, const int* basis, Watch watch)
cdef Equations dual_equations(Matrix At, Lu lu, const int* basis, Watch watch)
