from pfmtrlp_cli.core.crossover.tableau cimport Tableau


cdef void make_complementary(Tableau tableau) noexcept nogil
cdef int choose_basis(Tableau tableau) except -1 nogil
cdef int sort_by_size(
    Tableau tableau, int* variables, const double* sizes, int count
) except -1 nogil
