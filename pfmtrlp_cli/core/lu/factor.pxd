cimport cython
from libc.stdint cimport int8_t

from pfmtrlp_cli.core.lu.columns cimport Column, Columns
from pfmtrlp_cli.core.lu.dense cimport Tail
from pfmtrlp_cli.core.lu.lines cimport Packed
from pfmtrlp_cli.core.lu.markowitz cimport Nucleus, Pivots
from pfmtrlp_cli.core.lu.singletons cimport Singletons
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch


@cython.final
cdef class Lu:
    # A pivot is at least this share of the largest entry that is left in its column.
    cdef public double pivot_threshold
    # A column is dependent when all that is left of it is at most this share of its largest entry.
    cdef public double singular_below
    cdef readonly double work  # of the last factorisation, in steps of an inner loop

    cdef Arena arena
    cdef Matrix A
    cdef Watch watch
    cdef int m, most_candidates
    cdef bint is_factored
    cdef Columns columns
    cdef Column* candidates
    cdef int8_t* is_chosen
    cdef Singletons singletons
    cdef Nucleus nucleus
    cdef Pivots pivots
    cdef double* scratch

    # The factors. Their rows and columns are numbered by slot, which is the order of the pivots.
    cdef int* slot_of_row
    cdef int* row_at
    cdef int* position_at
    cdef Packed lower, upper  # by columns, without the diagonal and the tail
    cdef double* diagonal  # of U, and one in the tail
    cdef Tail tail  # the last slots

    cdef int factor(self, int* basis) except -1 nogil
    cdef int choose(self, const int* variables, int count, int* basis) except -1 nogil
    cdef void solve(self, double* rhs) noexcept nogil
    cdef void solve_transposed(self, double* rhs) noexcept nogil
