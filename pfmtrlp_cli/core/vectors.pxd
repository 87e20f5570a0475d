# Small loops over dense vectors, which each module that uses them compiles in.

from libc.math cimport fabs


cdef inline double dot(const double* a, const double* b, int count) noexcept nogil:
    """Four partial sums, since strict arithmetic forbids the compiler to reorder one."""
    cdef double first = 0, second = 0, third = 0, fourth = 0
    cdef Py_ssize_t k = 0
    while k + 4 <= count:
        first += a[k] * b[k]
        second += a[k + 1] * b[k + 1]
        third += a[k + 2] * b[k + 2]
        fourth += a[k + 3] * b[k + 3]
        k += 4
    while k < count:
        first += a[k] * b[k]
        k += 1
    return (first + third) + (second + fourth)


cdef inline void add_multiple(double* v, double factor, const double* w, int count) noexcept nogil:
    cdef int k
    for k in range(count):
        v[k] += factor * w[k]


cdef inline double largest(const double* v, int count) noexcept nogil:
    cdef double size = 0
    cdef int k
    for k in range(count):
        size = max(size, fabs(v[k]))
    return size


cdef inline double largest_product(const double* a, const double* b, int count) noexcept nogil:
    cdef double size = 0
    cdef int k
    for k in range(count):
        size = max(size, fabs(a[k] * b[k]))
    return size
