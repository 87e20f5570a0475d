from pfmtrlp_cli.core.ldl.panels cimport Panels


cdef void solve_in_place(
    Panels panels, double* values, const double* inverse, double* work, double* v
) noexcept nogil
