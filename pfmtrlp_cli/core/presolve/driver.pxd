cimport cython

from pfmtrlp_cli.core.lp cimport Lp
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.presolve.workspace cimport Point, Workspace


@cython.final
cdef class Presolved:
    cdef readonly Lp lp
    cdef Workspace work
    cdef int* origin  # the number that each variable of `lp` has in the original

    cdef Point restored(self, Arena arena, object x, object y, object places) except *
