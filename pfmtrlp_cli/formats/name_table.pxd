cimport cython
from libc.stdint cimport uint32_t, uint64_t

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.formats.words cimport Word


cdef struct Entry:
    Word word  # lies in the name's own `str`
    uint32_t hash
    int next  # the next entry in its bucket, or -1


@cython.final
cdef class NameTable:
    cdef Arena arena
    cdef list names
    cdef int count, capacity
    cdef Entry* entries
    cdef int* buckets
    cdef uint64_t* keys
    cdef Py_ssize_t longest

    cdef int find(self, Word word) noexcept
    cdef bint has(self, Word word) noexcept
    cdef int add(self, Word word) except -1
