"""The names of rows or columns, numbered in the order in which they come.

The hash is multilinear: each four bytes of a name are multiplied by a random key of their own, and
the upper half of the sum is kept. That family is strongly universal, so no file can be written to
fill one bucket. The keys change where a name is kept, and never its number.
"""

cimport cython
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.formats.growing cimport doubled
from pfmtrlp_cli.formats.words cimport Cursor, Word, are_equal, decoded, size_of

from os import urandom

cdef enum:
    BUCKETS_PER_ENTRY = 2  # so that most searches end at the first entry
    USUAL_LENGTH = 64  # there are keys for names this long from the start


@cython.final
cdef class NameTable:
    def __cinit__(self, names=()):
        self.arena, self.names = Arena(), []
        draw_keys(self, USUAL_LENGTH)
        grow(self)
        for name in names:
            self.add(word_of(name))

    def __contains__(self, str name not None):
        return self.has(word_of(name))

    cdef int find(self, Word word) noexcept:
        """The number of the name, or -1."""
        if size_of(word) > self.longest:
            return -1
        cdef uint32_t hash = hash_of(self, word)
        cdef int k = bucket(self, hash)[0]
        while k >= 0:
            if self.entries[k].hash == hash and are_equal(self.entries[k].word, word):
                break
            k = self.entries[k].next
        return k

    cdef bint has(self, Word word) noexcept:
        return self.find(word) >= 0

    cdef int add(self, Word word) except -1:
        """The number of a name that was not there before."""
        cdef str name = decoded(word)
        if size_of(word) > self.longest:
            draw_keys(self, 2 * size_of(word))
        if self.count == self.capacity:
            grow(self)
        self.entries[self.count].word = word_of(name)
        self.entries[self.count].hash = hash_of(self, word)
        self.names.append(name)
        link(self, self.count)
        self.count += 1
        return self.count - 1


cdef Word word_of(str name) except *:
    cdef Py_ssize_t size
    cdef Cursor start = <Cursor>PyUnicode_AsUTF8AndSize(name, &size)
    return Word(start, start + size)


cdef inline uint32_t hash_of(NameTable table, Word word) noexcept:
    cdef uint64_t total = table.keys[0] + table.keys[1] * size_of(word)
    cdef uint64_t* key = table.keys + 2
    cdef Cursor at = word.start
    cdef uint32_t piece
    while word.end - at >= 4:
        memcpy(&piece, at, 4)
        total += key[0] * piece
        key, at = key + 1, at + 4
    piece = 0
    while at < word.end:
        piece, at = (piece << 8) | at[0], at + 1
    piece = (total + key[0] * piece) >> 32
    # Names that count up have hashes in even steps. A one-to-one scramble breaks up the pattern.
    return (piece ^ (piece >> 15)) * 0x9E3779B1U


cdef inline int* bucket(NameTable table, uint32_t hash) noexcept:
    return table.buckets + ((<uint64_t>table.capacity * BUCKETS_PER_ENTRY * hash) >> 32)


cdef inline void link(NameTable table, int k) noexcept:
    cdef int* first = bucket(table, table.entries[k].hash)
    table.entries[k].next = first[0]
    first[0] = k


cdef int grow(NameTable table) except -1:
    cdef int k, capacity = doubled(table.capacity)
    cdef int64_t buckets = <int64_t>capacity * BUCKETS_PER_ENTRY
    table.entries = <Entry*>table.arena.resized(table.entries, capacity, sizeof(Entry))
    table.buckets = <int*>table.arena.resized(table.buckets, buckets, sizeof(int))
    table.capacity = capacity
    memset(table.buckets, -1, buckets * sizeof(int))
    for k in range(table.count):
        link(table, k)
    return 0


cdef int draw_keys(NameTable table, Py_ssize_t longest) except -1:
    """Add keys for names of up to `longest` bytes."""
    cdef Py_ssize_t old = table.longest // 4 + 3 if table.keys else 0, new = longest // 4 + 3
    cdef bytes drawn = urandom((new - old) * sizeof(uint64_t))
    table.keys = <uint64_t*>table.arena.resized(table.keys, new, sizeof(uint64_t))
    memcpy(table.keys + old, <const char*>drawn, len(drawn))
    table.longest = longest
    return 0
