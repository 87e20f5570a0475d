"""Vectors that grow while a file is read."""

cimport cython
from libc.limits cimport INT_MAX

from pfmtrlp_cli.core.memory cimport Arena, double_array, int_array

from pfmtrlp_cli.base.errors import TooLargeError

# Enough for a small model, which then never waits for a vector to move.
cdef int FIRST_CAPACITY = 128


@cython.final
cdef class Doubles:
    def __cinit__(self):
        self.arena = Arena()
        self.at = self.arena.doubles(0)

    cdef int append(self, double value) except -1:
        if self.count == self.capacity:
            self.at = <double*>self.arena.resized(self.at, doubled(self.count), sizeof(double))
            self.capacity = doubled(self.count)
        self.at[self.count] = value
        self.count += 1
        return 0

    cdef object array(self):
        return double_array(self.at, self.count)


@cython.final
cdef class Ints:
    def __cinit__(self):
        self.arena = Arena()
        self.at = self.arena.ints(0)

    cdef int append(self, int value) except -1:
        if self.count == self.capacity:
            self.at = <int*>self.arena.resized(self.at, doubled(self.count), sizeof(int))
            self.capacity = doubled(self.count)
        self.at[self.count] = value
        self.count += 1
        return 0

    cdef object array(self):
        return int_array(self.at, self.count)


cdef int doubled(int capacity) except -1:
    """The next capacity, a power of two."""
    if capacity > INT_MAX // 2:
        raise TooLargeError(f"a model can have at most {capacity:,} rows, columns or entries")
    return max(2 * capacity, FIRST_CAPACITY)
