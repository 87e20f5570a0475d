"""A sparse matrix that can lose and gain entries, and be read by rows and by columns."""

cimport cython
from libc.math cimport isfinite
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix


@cython.final
cdef class Lines:
    """A line is a row or a column, numbered as its variable is. Its entries come in any order.

    Each entry is stored in both of its lines, and each copy knows where the other is, so that it
    can go in constant time.
    """

    def __cinit__(self):
        self.arena = Arena()

    cdef int load(self, Matrix A) except -1 nogil:
        """Leaves out stored zeros."""
        cdef int j, k, p, n = A.columns
        cdef Line* line = <Line*>self.arena.zeros(n + A.rows, sizeof(Line))
        cdef Entry* unused = <Entry*>self.arena.zeros(2 * <int64_t>A.start[n], sizeof(Entry))
        self.line = line
        for j in range(n):
            line[j].room = A.start[j + 1] - A.start[j]
        for p in range(A.start[n]):
            line[n + A.index[p]].room += 1
        for k in range(n + A.rows):
            line[k].entries = unused
            unused += line[k].room
        for j in range(n):
            for p in range(A.start[j], A.start[j + 1]):
                if not isfinite(A.value[p]):
                    raise ValueError("an entry of the matrix is not finite")
                if A.value[p] != 0:
                    link(line, j, n + A.index[p], A.value[p])
            self.entries += line[j].length
        return 0

    cdef void detach(self, int k) noexcept nogil:
        """Take line k out of those that cross it. It keeps its own entries, for an undo to read."""
        cdef int p
        cdef Entry* entries = self.line[k].entries
        for p in range(self.line[k].length):
            close_gap(self.line, entries[p].index, entries[p].twin)
        self.entries -= self.line[k].length

    cdef void erase(self, Entry* entry) noexcept nogil:
        cdef Entry one = entry[0], other = twin_of(self.line, entry)[0]
        close_gap(self.line, one.index, one.twin)
        close_gap(self.line, other.index, other.twin)
        self.entries -= 1

    cdef int insert(self, int one, int other, double value) except -1 nogil:
        """The two lines must not cross yet. Either may move in memory."""
        if self.line[one].length == self.line[one].room:
            self.widen(self.line + one)
        if self.line[other].length == self.line[other].room:
            self.widen(self.line + other)
        link(self.line, one, other, value)
        self.entries += 1
        return 0

    cdef int widen(self, Line* line) except -1 nogil:
        cdef int room = 2 * line.length + 2
        if self.spare_room < room:
            self.spare_room = room + self.entries // 2
            self.spare = <Entry*>self.arena.zeros(self.spare_room, sizeof(Entry))
        memcpy(self.spare, line.entries, line.length * sizeof(Entry))
        line.entries, line.room = self.spare, room
        self.spare += room
        self.spare_room -= room
        return 0


cdef inline void link(Line* lines, int one, int other, double value) noexcept nogil:
    cdef int p = lines[one].length, q = lines[other].length
    lines[one].entries[p] = Entry(other, q, value)
    lines[other].entries[q] = Entry(one, p, value)
    lines[one].length, lines[other].length = p + 1, q + 1


cdef inline void close_gap(Line* lines, int k, int position) noexcept nogil:
    cdef Line* line = lines + k
    line.length -= 1
    if position < line.length:
        line.entries[position] = line.entries[line.length]
        twin_of(lines, line.entries + position).twin = position
