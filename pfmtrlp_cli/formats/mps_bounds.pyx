"""The BOUNDS section of an MPS file, and the defaults that it overrides."""

cimport cython
from libc.math cimport INFINITY, isnan

from pfmtrlp_cli.formats.column_table cimport ColumnTable
from pfmtrlp_cli.formats.growing cimport Ints
from pfmtrlp_cli.formats.mps_records cimport FirstSet, Records
from pfmtrlp_cli.formats.name_table cimport NameTable
from pfmtrlp_cli.formats.words cimport Word, decoded, spells

from pfmtrlp_cli.base.errors import did_you_mean, quoted
from pfmtrlp_cli.formats.remarks import RELAXED
from pfmtrlp_cli.model import problem

cdef enum Kind:
    UP, LO, FX, UI, LI  # with a value
    FR, MI, PL, BV  # without

ctypedef const char* Keyword
cdef Keyword[9] KINDS = [b"up", b"lo", b"fx", b"ui", b"li", b"fr", b"mi", b"pl", b"bv"]
cdef double NO_BOUND = problem.INFINITY


@cython.final
cdef class Bounds:
    def __cinit__(self, ColumnTable columns not None):
        self.columns, self.first_set, self.marked = columns, FirstSet("BOUNDS"), Ints()
        self.negative_upper_lines = {}

    cdef int mark_integer(self, Py_ssize_t line, int column) except -1:
        self.columns.remarks.warn(line, RELAXED)
        return self.marked.append(column)

    cdef int read(self, Records record) except -1:
        cdef Kind kind = <Kind>kind_of(record)
        cdef int k
        cdef double value = 0
        if kind < FR:
            k = column_before_value(record, self.columns.table)
            value = record.number(k + 1)
        else:
            k = column_without_value(record, self.columns.table)
        if self.first_set.holds(record, 1 if k == 2 else -1):
            apply(self, record, kind, column_named(self, record.line, record.words[k]), value)
        return 0

    cdef int resolve(self) except -1:
        """Set the bounds that the file implies."""
        cdef double* lower = self.columns.lower.at
        cdef double* upper = self.columns.upper.at
        cdef int j
        for j in self.marked.at[:self.marked.count]:
            if isnan(lower[j]) and isnan(upper[j]):
                upper[j] = 1
        for j, line in self.negative_upper_lines.items():
            if isnan(lower[j]) and upper[j] < 0:
                lower[j] = -INFINITY
                message = "a negative upper bound and no lower one: the lower becomes -infinity"
                self.columns.remarks.warn(line, message)
        return 0


cdef int kind_of(Records record) except -1:
    cdef int kind
    for kind in range(BV + 1):
        if spells(record.words[0], KINDS[kind]):
            return kind
    word = decoded(record.words[0]).upper()
    if word in ("SC", "SI"):
        raise record.error(f"a semi-continuous bound ({word}) has no place in a linear program")
    known = b", ".join([KINDS[kind] for kind in range(BV + 1)]).decode().upper()
    raise record.error(f"unknown bound type {record.shown(0)}; use one of {known}")


cdef int column_before_value(Records record, NameTable columns) except -1:
    """The field that names the column."""
    if record.count == 4:
        return 2
    if record.count > 4:
        raise record.error("a BOUNDS line holds a type, a set, a column, a value")
    if record.count < 3 or (not columns.has(record.words[1]) and columns.has(record.words[2])):
        raise record.error(f"the {decoded(record.words[0])} bound has no value")
    return 1


cdef int column_without_value(Records record, NameTable columns) except -1:
    """Writers may leave out the set name, add a value that means nothing, or both."""
    if not 2 <= record.count <= 4:
        raise record.error(f"a {decoded(record.words[0])} line holds a type, a set and a column")
    cdef bint is_unnamed = record.count == 2 or (
        record.count == 3 and columns.has(record.words[1]) and not columns.has(record.words[2])
    )
    cdef int k = 1 if is_unnamed else 2
    if k + 1 < record.count:
        record.number(k + 1)
    return k


cdef int column_named(Bounds bounds, Py_ssize_t line, Word word) except -1:
    cdef int column = bounds.columns.table.find(word)
    if column >= 0:
        return column
    if bounds.stray_warning is None:  # a hint searches every name, so only the first gets one
        name = decoded(word)
        hint = did_you_mean(name, bounds.columns.table.names)
        bounds.stray_warning = f"column {quoted(name)} is in BOUNDS but not COLUMNS{hint}"
    bounds.columns.remarks.warn(line, bounds.stray_warning)
    return bounds.columns.add(word)


cdef int apply(Bounds bounds, Records record, Kind kind, int column, double value) except -1:
    cdef ColumnTable columns = bounds.columns
    if kind in (UI, LI, BV):
        columns.remarks.warn(record.line, RELAXED)
    if kind in (LO, LI, FX):
        if value >= NO_BOUND:
            raise record.error("a lower bound cannot be +infinity")
        columns.set_bound(columns.lower, record.line, column, value)
    if kind in (UP, UI, FX):
        if value <= -NO_BOUND:
            raise record.error("an upper bound cannot be -infinity")
        if value < 0:
            bounds.negative_upper_lines[column] = record.line
        columns.set_bound(columns.upper, record.line, column, value)
    if kind in (MI, FR, BV):
        columns.set_bound(columns.lower, record.line, column, 0 if kind == BV else -INFINITY)
    if kind in (PL, FR, BV):
        columns.set_bound(columns.upper, record.line, column, 1 if kind == BV else INFINITY)
    return 0
