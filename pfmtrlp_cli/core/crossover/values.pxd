from pfmtrlp_cli.core.crossover.tableau cimport Tableau


cdef int find_basic_values(Tableau tableau) except -1 nogil
cdef int find_basic_prices(Tableau tableau) except -1 nogil
