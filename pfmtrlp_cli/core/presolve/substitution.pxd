from pfmtrlp_cli.core.presolve.workspace cimport Workspace


cdef int substitute_doubleton(Workspace work, int row) except -1 nogil
cdef int substitute_free_columns(Workspace work) except -1 nogil
