cimport cython


@cython.final
cdef class Watch:
    cdef readonly double deadline
    cdef readonly int threads
    cdef double work, next_look

    cdef int tick(self, double work) except -1 nogil
