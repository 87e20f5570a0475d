cimport cython

from pfmtrlp_cli.core.memory cimport Arena


@cython.final
cdef class Matrix:
    cdef Arena arena
    cdef readonly int rows, columns
    # Column j has the entries start[j] to start[j + 1], whose rows are in `index`.
    cdef int* start
    cdef int* index
    cdef double* value

    cpdef Matrix transposed(self)
    cdef void add_product(self, double factor, const double* x, double* y) noexcept nogil
    cdef void transposed_product(self, const double* y, double* x) noexcept nogil


cdef Matrix new_matrix(int rows, int columns, Py_ssize_t entries)
