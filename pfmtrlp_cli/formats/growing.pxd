cimport cython

from pfmtrlp_cli.core.memory cimport Arena


@cython.final
cdef class Doubles:
    cdef Arena arena
    cdef double* at
    cdef int count, capacity

    cdef int append(self, double value) except -1
    cdef object array(self)


@cython.final
cdef class Ints:
    cdef Arena arena
    cdef int* at
    cdef int count, capacity

    cdef int append(self, int value) except -1
    cdef object array(self)


cdef int doubled(int capacity) except -1
