# Two ways to store the rows or the columns of a sparse matrix whose size is not known ahead.

from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from pfmtrlp_cli.core.memory cimport Arena


# One line after another, of which only the last can grow.
cdef struct Packed:
    int64_t* start
    int* index
    double* value
    int64_t capacity


# Lines that all can grow. One that outgrows its room moves to the end, and gets twice as much.
cdef struct Loose:
    int64_t* start
    int* count
    int* room
    int* index
    double* value  # NULL where only the pattern is kept
    int64_t used, capacity


cdef inline int make_room(Packed* lines, int64_t entries, Arena arena) except -1 nogil:
    """For this many entries in all."""
    if entries > lines.capacity:
        entries += entries // 2
        lines.index = <int*>arena.resized(lines.index, entries, sizeof(int))
        lines.value = <double*>arena.resized(lines.value, entries, sizeof(double))
        lines.capacity = entries
    return 0


cdef inline int transpose(const Packed* lines, Packed* other, int m, Arena arena) except -1 nogil:
    """Of a square matrix. `other.start` has m + 2 entries."""
    cdef int k
    cdef int64_t p, q
    cdef int64_t* filled = other.start + 1
    make_room(other, lines.start[m], arena)
    memset(other.start, 0, (m + 2) * sizeof(int64_t))
    for p in range(lines.start[m]):
        filled[lines.index[p] + 1] += 1
    for k in range(m):
        filled[k + 1] += filled[k]
    for k in range(m):
        for p in range(lines.start[k], lines.start[k + 1]):
            q = filled[lines.index[p]]
            filled[lines.index[p]] = q + 1
            other.index[q], other.value[q] = k, lines.value[p]
    return 0


cdef inline int move_to_end(Loose* lines, int k, int room, Arena arena) except -1 nogil:
    cdef int64_t old = lines.start[k], new = lines.used, capacity = 2 * (new + room)
    if new + room > lines.capacity:
        lines.index = <int*>arena.resized(lines.index, capacity, sizeof(int))
        if lines.value != NULL:
            lines.value = <double*>arena.resized(lines.value, capacity, sizeof(double))
        lines.capacity = capacity
    if lines.count[k]:
        memcpy(lines.index + new, lines.index + old, lines.count[k] * sizeof(int))
        if lines.value != NULL:
            memcpy(lines.value + new, lines.value + old, lines.count[k] * sizeof(double))
    lines.start[k], lines.room[k], lines.used = new, room, new + room
    return 0


cdef inline int make_room_in(Loose* lines, int k, int more, Arena arena) except -1 nogil:
    if lines.count[k] + more > lines.room[k]:
        move_to_end(lines, k, 2 * (lines.count[k] + more), arena)
    return 0


cdef inline int new_loose(Loose* lines, int count, Arena arena) except -1 nogil:
    lines.start, lines.index = arena.longs(count), arena.ints(0)
    lines.count, lines.room = arena.ints(count), arena.ints(count)
    return 0
