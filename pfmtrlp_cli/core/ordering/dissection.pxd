cimport cython

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.ordering.elimination cimport Elimination
from pfmtrlp_cli.core.ordering.graph cimport Graph
from pfmtrlp_cli.core.watch cimport Watch


cdef enum:
    # Uneven cuts could peel a graph a few nodes at a time. Even ones need half as many rounds.
    MOST_ROUNDS = 16


@cython.final
cdef class Dissection:
    cdef Arena arena
    cdef Graph graph
    cdef Watch watch
    cdef int* depth  # the round in which each node joined a separator, from 1, or 0 if it did not

    cpdef Elimination order(self, int nested)
