cimport cython
from libc.math cimport fabs

from pfmtrlp_cli.model.sums cimport Sum


@cython.final
cdef class Checked:
    cdef Py_ssize_t m, n
    cdef const Py_ssize_t* start
    cdef const int* row
    cdef const double* value
    cdef const double* c
    cdef const double* row_lower
    cdef const double* row_upper
    cdef const double* lower
    cdef const double* upper
    cdef double sense, offset
    cdef list held

    cdef const double* vector(self, str name, object array, Py_ssize_t size) except NULL
    cdef const double* vector_or_zeros(self, str name, object array) except NULL
    cdef const unsigned char* mask(self, str name, object array, Py_ssize_t size) except NULL
    cdef double* zeros(self, Py_ssize_t size) except NULL
    cdef void* output(self, object array) except NULL
    cdef void add_row_sums(self, const double* x, double* sums, double* sizes) noexcept nogil
    cdef void add_precise_row_sums(self, const double* x, Sum* sums) noexcept nogil


cdef Checked checked(object problem)
cdef Checked checked_matrix(object A)
cdef Checked checked_nothing()


# C's own maximum and minimum pass over NaN, which here must reach every test and fail it.
cdef inline double greater(double a, double b) noexcept nogil:
    return a if a > b or a != a else b


cdef inline double lesser(double a, double b) noexcept nogil:
    return a if a < b or a != a else b


cdef inline double max_norm(const double* values, Py_ssize_t count) noexcept nogil:
    cdef double norm = 0
    cdef Py_ssize_t k
    for k in range(count):
        norm = greater(norm, fabs(values[k]))
    return norm


cdef inline void note(double error, Py_ssize_t place, double* worst, Py_ssize_t* at) noexcept nogil:
    """Keep the worst error, and where it is."""
    if not error <= worst[0] and worst[0] == worst[0]:
        worst[0], at[0] = error, place
