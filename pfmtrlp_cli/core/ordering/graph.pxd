cimport cython

from pfmtrlp_cli.core.memory cimport Arena


@cython.final
cdef class Graph:
    cdef Arena arena
    cdef readonly int size
    # The neighbours of node i are index[start[i]] to index[start[i + 1] - 1].
    cdef int* start
    cdef int* index


cdef Graph new_graph(int size, Py_ssize_t entries)
cdef int dense_degree(Graph graph) noexcept nogil
