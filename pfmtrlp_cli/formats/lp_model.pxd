cimport cython

from pfmtrlp_cli.formats.column_table cimport ColumnTable
from pfmtrlp_cli.formats.growing cimport Doubles, Ints
from pfmtrlp_cli.formats.words cimport Word


cdef struct Ends:
    double lower
    double upper


@cython.final
cdef class LpModel:
    cdef object remarks
    cdef bint maximize, is_spaced
    cdef double offset
    cdef ColumnTable columns
    cdef Ints last_entries, binary, starts, entry_columns
    cdef Doubles entry_values, row_lower, row_upper
    cdef list labels, label_lines
    cdef dict upper_lines

    cdef int column(self, Word name) except -1
    cdef double add_term(self, int column, double value) except? -1
    cdef bint has_terms(self) noexcept
    cdef void end_objective(self, double offset) noexcept
    cdef int end_row(self, Py_ssize_t line, str label, Ends ends) except -1
    cdef int set_bounds(self, Py_ssize_t line, int column, Ends ends) except -1
    cdef object problem(self, name, bint is_by_or_tools)
