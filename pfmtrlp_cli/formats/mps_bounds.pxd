cimport cython

from pfmtrlp_cli.formats.column_table cimport ColumnTable
from pfmtrlp_cli.formats.growing cimport Ints
from pfmtrlp_cli.formats.mps_records cimport FirstSet, Records


@cython.final
cdef class Bounds:
    cdef ColumnTable columns
    cdef FirstSet first_set
    cdef Ints marked
    cdef dict negative_upper_lines
    cdef str stray_warning

    cdef int mark_integer(self, Py_ssize_t line, int column) except -1
    cdef int read(self, Records record) except -1
    cdef int resolve(self) except -1
