from pfmtrlp_cli.core.crossover.tableau cimport Tableau


cdef struct Block:
    int at  # a position in the primal test, a variable in the dual one, or -1 if nothing blocks
    double step, pivot


cdef struct Leeway:
    double slack  # by which a value may pass its bound, for the sake of a larger pivot
    double least_pivot  # below which an entry blocks nothing


cdef Block primal_block(Tableau tableau, double step, Leeway leeway) noexcept nogil
cdef Block dual_block(Tableau tableau, double step, Leeway leeway) noexcept nogil
