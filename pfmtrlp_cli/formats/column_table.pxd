cimport cython

from pfmtrlp_cli.formats.growing cimport Doubles
from pfmtrlp_cli.formats.name_table cimport NameTable
from pfmtrlp_cli.formats.words cimport Word


@cython.final
cdef class ColumnTable:
    cdef object remarks
    cdef NameTable table
    cdef Doubles costs, lower, upper

    cdef int add(self, Word name) except -1
    cdef int set_bound(self, Doubles side, Py_ssize_t line, int column, double value) except -1
    cdef dict fields(self)
