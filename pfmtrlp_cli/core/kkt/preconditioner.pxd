cimport cython
from libc.stdint cimport int8_t

from pfmtrlp_cli.core.kkt.factored cimport Factored
from pfmtrlp_cli.core.kkt.forms cimport KktForm
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch


@cython.final
cdef class Preconditioner:
    cdef Arena arena
    cdef Matrix A
    cdef Watch watch
    cdef Factored factor  # None while there is only the diagonal
    cdef KktForm whole  # None until it has been ordered
    cdef bint is_exact
    cdef int count  # of the heaviest columns, which are in the factor
    cdef double budget, cost, solve_cost
    cdef double least_exact_cost
    cdef int* heaviest
    cdef int8_t* is_linked  # whether a row has entries in the factor
    cdef double* weights
    cdef double* diagonal
    cdef double* work

    cdef int update(self, const double* d, const double* e, double spent) except -1 nogil
    cdef int apply(self, const double* r, double* result) except -1 nogil
