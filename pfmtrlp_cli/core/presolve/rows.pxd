from pfmtrlp_cli.core.presolve.workspace cimport Workspace


cdef int reduce_row(Workspace work, int row) except -1 nogil
cdef int inherit_bounds(
    Workspace work, int kept, int gone, double ratio, int equation, double entry
) except -1 nogil
