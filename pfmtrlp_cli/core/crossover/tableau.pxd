cimport cython
from libc.stdint cimport int8_t

from pfmtrlp_cli.core.lp cimport Lp
from pfmtrlp_cli.core.lu.factor cimport Lu
from pfmtrlp_cli.core.lu.updates cimport Inverse, Sparse
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch


# The ways in which a nonbasic variable can move. A basic or fixed one has neither.
cdef enum:
    RISES = 1
    FALLS = 2


# How an exchange ends.
cdef enum:
    DONE = 0
    TRY_AGAIN = 1
    REFUSED = 2


@cython.final
cdef class Tableau:
    cdef Arena arena
    cdef Lp lp
    cdef Matrix by_rows
    cdef Watch watch
    cdef Lu lu
    cdef Inverse inverse
    cdef int m, n, pivots
    cdef int* basis

    # For each variable
    cdef int* position  # in the basis, or -1
    cdef int8_t* freedom
    cdef double* x
    cdef double* z  # reduced costs, which pivots keep up only for the variables that can move
    cdef double* x_noise  # how much of x and of z may be rounding error in the data
    cdef double* z_noise

    cdef Sparse column  # by position
    cdef Sparse row  # by variable, and only for those that can move
    cdef Sparse prices  # the row of B⁻¹ that `row` was made from
    cdef double* sums  # zero between calls
    cdef int8_t* is_summed
    cdef int* near  # work space of the ratio tests
    cdef double* room

    cdef int start_from(self, const int* variables, int count) except -1 nogil
    cdef int factor(self) except -1 nogil
    cdef int find_column(self, int variable) except -1 nogil
    cdef int find_row(self, int position) except -1 nogil
    cdef void move_value(self, int variable, double step) noexcept nogil
    cdef void move_price(self, int position, double step) noexcept nogil
    cdef int exchange(self, int position, int variable, double pivot) except -1 nogil
    cdef void rest_at(self, int variable, double value) noexcept nogil
    cdef double nearest_rest(self, int variable) noexcept nogil


cdef inline double primal_excess(Tableau tableau, int k) noexcept nogil:
    """How far the variable is beyond its bounds. Negative within them."""
    return max(tableau.lp.lower[k] - tableau.x[k], tableau.x[k] - tableau.lp.upper[k])


cdef inline double dual_excess(Tableau tableau, int k) noexcept nogil:
    """The rate at which the objective falls if the variable moves downhill, and 0 if it cannot."""
    cdef double z = tableau.z[k]
    if z < 0:
        return -z if tableau.freedom[k] & RISES else 0.0
    return z if tableau.freedom[k] & FALLS else 0.0
