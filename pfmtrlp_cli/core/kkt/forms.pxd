cimport cython

from pfmtrlp_cli.core.ordering.elimination cimport Elimination
from pfmtrlp_cli.core.ordering.graph cimport Graph
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch


@cython.final
cdef class KktForm:
    cdef readonly int longest, kept
    cdef readonly double factor_cost, solve_cost, bytes
    cdef double forming, products, links, entries
    cdef int size
    cdef Graph graph
    cdef Elimination elimination

    cdef double iteration_cost(self) noexcept
    cdef int check_memory(self) except -1


cdef KktForm choose_form(Matrix A, Watch watch, bint normal_only, double most, bint is_final)
cdef double product_cost(Matrix A) noexcept nogil
