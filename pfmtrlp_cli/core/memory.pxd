cimport cython
from libc.stdint cimport int8_t, int64_t


@cython.final
cdef class Arena:
    cdef void** blocks
    cdef Py_ssize_t count, capacity

    cdef void* zeros(self, int64_t count, size_t size) except NULL nogil
    cdef double* doubles(self, int64_t count) except NULL nogil
    cdef int* ints(self, int64_t count) except NULL nogil
    cdef int64_t* longs(self, int64_t count) except NULL nogil
    cdef int8_t* flags(self, int64_t count) except NULL nogil
    cdef void* resized(self, void* block, int64_t count, size_t size) except NULL nogil
    cdef void release(self, void* block) noexcept nogil

    cdef double* doubles_from(self, object array, Py_ssize_t count) except NULL
    cdef int* ints_from(self, object array, Py_ssize_t count, int limit) except NULL
    cdef int8_t* flags_from(self, object array, Py_ssize_t count) except NULL


cdef int read_doubles(object array, double* values, Py_ssize_t count) except -1
cdef object double_array(const double* values, Py_ssize_t count)
cdef object int_array(const int* values, Py_ssize_t count)
cdef object flag_array(const int8_t* values, Py_ssize_t count)
