cimport cython

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.formats.words cimport Word


cdef class Records:
    cdef Arena arena
    cdef object remarks
    cdef Py_ssize_t line
    cdef Word* words
    cdef int count, capacity
    cdef bint may_hold_comment

    cdef int advance(self) except -1
    cdef double number(self, int k) except? -1
    cdef str shown(self, int k)
    cdef object error(self, str message)


@cython.final
cdef class FirstSet:
    cdef str section, warning
    cdef bytes name

    cdef int holds(self, Records records, int k) except -1
