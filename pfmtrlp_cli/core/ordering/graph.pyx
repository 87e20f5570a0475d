"""The pattern of a symmetric matrix."""

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport sqrt

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix

from pfmtrlp_cli.base.errors import TooLargeError

# Indices are 32-bit, and an ordering needs room for the entries and a few more for each node.
cdef int MOST_NODES = INT_MAX // 16, MOST_ENTRIES = INT_MAX // 2
# A node is dense with this many times √n neighbours, if that is also this many times the mean.
cdef double DENSE_OVER_ROOT = 10, DENSE_OVER_MEAN = 4


@cython.final
cdef class Graph:
    """Both triangles, with no diagonal and no entry twice. Neighbours may come in any order."""

    def __cinit__(self):
        self.arena = Arena()
        self.start = self.arena.ints(1)

    def __init__(self):
        raise TypeError("use Graph.of")

    @staticmethod
    def of(A):
        """The entries that a SciPy matrix in CSC format stores off its diagonal.

        Raises ValueError unless their pattern is symmetric.
        """
        cdef Matrix matrix = Matrix.of(A)
        cdef int j, p, count = 0
        if not has_symmetric_pattern(matrix):
            raise ValueError("expected a square matrix with a symmetric pattern")
        cdef Graph graph = new_graph(matrix.columns, matrix.start[matrix.columns])
        for j in range(graph.size):
            for p in range(matrix.start[j], matrix.start[j + 1]):
                if matrix.index[p] != j:
                    graph.index[count] = matrix.index[p]
                    count += 1
            graph.start[j + 1] = count
        return graph

    @property
    def entries(self):
        return self.start[self.size]


cdef Graph new_graph(int size, Py_ssize_t entries):
    """With room for these entries, for the caller to fill in."""
    if not (0 <= size <= MOST_NODES and 0 <= entries <= MOST_ENTRIES):
        raise TooLargeError(
            f"a matrix to factor may have at most {MOST_NODES:,} rows and {MOST_ENTRIES:,} entries"
        )
    cdef Graph graph = Graph.__new__(Graph)
    graph.start, graph.index = graph.arena.ints(size + 1), graph.arena.ints(entries)
    graph.size = size
    return graph


cdef int dense_degree(Graph graph) noexcept nogil:
    """A node with more neighbours would be in most cliques and separators, and so goes last."""
    cdef double size = graph.size, mean = graph.start[graph.size] / max(size, 1.0)
    return <int>max(DENSE_OVER_ROOT * sqrt(size), DENSE_OVER_MEAN * mean)


cdef bint has_symmetric_pattern(Matrix matrix) except -1:
    if matrix.rows != matrix.columns:
        return False
    cdef Matrix mirror = matrix.transposed()
    cdef int* seen_in = mirror.arena.ints(matrix.rows)
    cdef int j, p
    for j in range(matrix.columns):
        for p in range(matrix.start[j], matrix.start[j + 1]):
            seen_in[matrix.index[p]] = j + 1
        for p in range(mirror.start[j], mirror.start[j + 1]):
            if seen_in[mirror.index[p]] != j + 1:
                return False
    return True
