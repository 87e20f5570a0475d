from pfmtrlp_cli.core.crossover.tableau cimport Tableau


cdef int push_prices(Tableau tableau, double tolerance) except -1 nogil
cdef int push_values(Tableau tableau, double tolerance) except -1 nogil
