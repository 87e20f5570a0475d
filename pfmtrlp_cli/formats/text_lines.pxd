cimport cython

from pfmtrlp_cli.formats.words cimport Cursor, Word


@cython.final
cdef class Lines:
    cdef bytes data
    cdef str source
    cdef Word rest, line
    cdef Cursor last_pause
    cdef Py_ssize_t longest
    cdef readonly Py_ssize_t number

    cdef int advance(self) except -1
