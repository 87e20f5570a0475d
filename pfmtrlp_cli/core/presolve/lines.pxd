cimport cython
from libc.stdint cimport int64_t

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix


cdef struct Entry:
    int index  # of the line that crosses here
    int twin  # where that line has this entry
    double value


cdef struct Line:
    Entry* entries
    int length, room


@cython.final
cdef class Lines:
    cdef Arena arena
    cdef Line* line  # n columns, and then m rows
    cdef int64_t entries
    cdef Entry* spare
    cdef int64_t spare_room

    cdef int load(self, Matrix A) except -1 nogil
    cdef void detach(self, int k) noexcept nogil
    cdef void erase(self, Entry* entry) noexcept nogil
    cdef int insert(self, int one, int other, double value) except -1 nogil
    cdef int widen(self, Line* line) except -1 nogil


cdef inline Entry* twin_of(const Line* lines, const Entry* entry) noexcept nogil:
    return lines[entry.index].entries + entry.twin


cdef inline Entry* find(const Line* lines, int one, int other) noexcept nogil:
    """Either copy of the entry where two lines cross, or NULL. Searches the shorter line."""
    cdef int p
    if lines[one].length > lines[other].length:
        one, other = other, one
    for p in range(lines[one].length):
        if lines[one].entries[p].index == other:
            return lines[one].entries + p
    return NULL
