from pfmtrlp_cli.core.presolve.workspace cimport Workspace


cdef int reduce_column(Workspace work, int column) except -1 nogil
cdef int merge(Workspace work, int kept, int gone, double ratio) except -1 nogil
