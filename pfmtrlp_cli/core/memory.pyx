"""Who owns the core's memory, and how arrays cross between it and NumPy."""

cimport cython
from cpython.buffer cimport (
    PyBUF_C_CONTIGUOUS,
    PyBUF_WRITABLE,
    PyBuffer_Release,
    PyObject_GetBuffer,
)
from libc.stdint cimport INT64_MAX, SIZE_MAX, int8_t, int64_t, uint64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy

import numpy as np

cdef object empty = np.empty, contiguous = np.ascontiguousarray
cdef object DOUBLE = np.dtype(np.float64), INT = np.dtype(np.intc)
cdef object LONG = np.dtype(np.int64), FLAG = np.dtype(np.int8)


@cython.final
cdef class Arena:
    """Owns blocks of memory, and frees them when it goes. A new block is all zeros.

    Each block is an allocation of its own, so that AddressSanitizer sees its ends. A request that
    cannot be met raises MemoryError, with or without the GIL.
    """

    def __dealloc__(self):
        cdef Py_ssize_t k
        for k in range(self.count):
            free(self.blocks[k])
        free(self.blocks)

    cdef void* zeros(self, int64_t count, size_t size) except NULL nogil:
        cdef void* block
        if self.count == self.capacity:
            block = realloc(self.blocks, (2 * self.capacity + 32) * sizeof(void*))
            if block == NULL:
                refuse(2 * self.capacity + 32, sizeof(void*))
            self.blocks, self.capacity = <void**>block, 2 * self.capacity + 32
        block = calloc(bytes_for(count, size), 1)
        if block == NULL:
            refuse(count, size)
        self.blocks[self.count] = block
        self.count += 1
        return block

    cdef double* doubles(self, int64_t count) except NULL nogil:
        return <double*>self.zeros(count, sizeof(double))

    cdef int* ints(self, int64_t count) except NULL nogil:
        return <int*>self.zeros(count, sizeof(int))

    cdef int64_t* longs(self, int64_t count) except NULL nogil:
        return <int64_t*>self.zeros(count, sizeof(int64_t))

    cdef int8_t* flags(self, int64_t count) except NULL nogil:
        return <int8_t*>self.zeros(count, sizeof(int8_t))

    cdef void* resized(self, void* block, int64_t count, size_t size) except NULL nogil:
        """The block with room for `count` items. What is added to it is not zeroed."""
        cdef Py_ssize_t k = position(self, block)
        if k < 0:
            return self.zeros(count, size)
        block = realloc(block, bytes_for(count, size))
        if block == NULL:
            refuse(count, size)
        self.blocks[k] = block
        return block

    cdef void release(self, void* block) noexcept nogil:
        """Free a block before the arena goes."""
        cdef Py_ssize_t k = position(self, block)
        if k >= 0:
            free(block)
            self.count -= 1
            self.blocks[k] = self.blocks[self.count]

    cdef double* doubles_from(self, object array, Py_ssize_t count) except NULL:
        """A copy of `array`. Raises ValueError unless it has `count` entries."""
        cdef double* values = self.doubles(count)
        read_doubles(array, values, count)
        return values

    cdef int* ints_from(self, object array, Py_ssize_t count, int limit) except NULL:
        """The same for indices, which must lie in range(limit)."""
        cdef int* values = self.ints(count)
        cdef int64_t* wide = NULL
        cdef Py_ssize_t k
        cdef bint is_outside = False
        if getattr(array, "dtype", None) == INT:
            read(array, INT, values, count, sizeof(int))
        else:
            wide = self.longs(count)
            read(array, LONG, wide, count, sizeof(int64_t))
            for k in range(count):
                values[k] = <int>wide[k] if 0 <= wide[k] < limit else -1
            self.release(wide)
        for k in range(count):
            is_outside |= (values[k] < 0) | (values[k] >= limit)
        if is_outside:
            raise ValueError(f"an index lies outside range({limit})")
        return values

    cdef int8_t* flags_from(self, object array, Py_ssize_t count) except NULL:
        cdef int8_t* values = self.flags(count)
        read(array, FLAG, values, count, sizeof(int8_t))
        return values


cdef int read_doubles(object array, double* values, Py_ssize_t count) except -1:
    """Copy `array` into `values`. Raises ValueError unless it has `count` entries."""
    return read(array, DOUBLE, values, count, sizeof(double))


cdef object double_array(const double* values, Py_ssize_t count):
    """A NumPy array with a copy of the values."""
    return written(values, DOUBLE, count)


cdef object int_array(const int* values, Py_ssize_t count):
    return written(values, INT, count)


cdef object flag_array(const int8_t* values, Py_ssize_t count):
    return written(values, FLAG, count)


cdef int read(object array, object dtype, void* values, Py_ssize_t count, size_t size) except -1:
    cdef Py_buffer view
    PyObject_GetBuffer(contiguous(array, dtype), &view, PyBUF_C_CONTIGUOUS)
    try:
        if view.ndim != 1 or <size_t>view.len != count * size:
            raise ValueError(f"expected a vector of {count} entries, not shape {np.shape(array)}")
        memcpy(values, view.buf, view.len)
    finally:
        PyBuffer_Release(&view)
    return 0


cdef object written(const void* values, object dtype, Py_ssize_t count):
    cdef Py_buffer view
    array = empty(count, dtype)
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_WRITABLE)
    memcpy(view.buf, values, view.len)
    PyBuffer_Release(&view)
    return array


cdef inline Py_ssize_t position(Arena arena, void* block) noexcept nogil:
    cdef Py_ssize_t k = arena.count - 1
    while k >= 0 and arena.blocks[k] != block:
        k -= 1
    return k


cdef size_t bytes_for(int64_t count, size_t size) except 0 nogil:
    """At least one, since an empty allocation may come back as NULL."""
    if count < 0 or <uint64_t>count > min(<uint64_t>SIZE_MAX, <uint64_t>INT64_MAX) // size:
        refuse(count, size)
    return max(<size_t>count * size, <size_t>1)


cdef int refuse(int64_t count, size_t size) except -1 with gil:
    raise MemoryError(f"out of memory: {<double>count * size / 1e6:.0f} MB more were needed")
