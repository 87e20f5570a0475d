cimport cython

from pfmtrlp_cli.core.ordering.elimination cimport Elimination
from pfmtrlp_cli.core.ordering.graph cimport Graph
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch


@cython.final
cdef class KktForm:
    cdef readonly int longest, kept
    cdef readonly double factor_cost, solve_cost, bytes
    cdef double forming, links, entries
    cdef int size
    cdef Graph graph
    cdef Elimination elimination


cdef KktForm choose_form(Matrix A, bint normal_only, Watch watch)
