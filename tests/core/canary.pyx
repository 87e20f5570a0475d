"""Two deliberate faults. Only the checked build has this module, to show that it catches them."""

from libc.stdlib cimport calloc, free


def read_bytes(bytearray values, Py_ssize_t k):
    return values[k]


def read_block(Py_ssize_t size, Py_ssize_t k):
    cdef double* block = <double*>calloc(size, sizeof(double))
    value = block[k]
    free(block)
    return value
