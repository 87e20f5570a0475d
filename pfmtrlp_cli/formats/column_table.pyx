"""The columns of a model that is being read: their names, costs and bounds."""

cimport cython
from libc.math cimport INFINITY, NAN, isnan

from pfmtrlp_cli.formats.growing cimport Doubles
from pfmtrlp_cli.formats.name_table cimport NameTable
from pfmtrlp_cli.formats.words cimport Word

from pfmtrlp_cli.model.problem import DistinctNames


@cython.final
cdef class ColumnTable:
    """A bound is NaN until the file gives it."""

    def __cinit__(self, remarks):
        self.remarks, self.table = remarks, NameTable()
        self.costs, self.lower, self.upper = Doubles(), Doubles(), Doubles()

    cdef int add(self, Word name) except -1:
        self.costs.append(0)
        self.lower.append(NAN)
        self.upper.append(NAN)
        return self.table.add(name)

    cdef int set_bound(self, Doubles side, Py_ssize_t line, int column, double value) except -1:
        if not isnan(side.at[column]) and side.at[column] != value:
            self.remarks.warn(line, "a bound is given again with another value; the last is used")
        side.at[column] = value
        return 0

    cdef dict fields(self):
        """Those of a Problem that describe columns. Bounds that are still missing are 0 and ∞."""
        cdef int j
        for j in range(self.table.count):
            if isnan(self.lower.at[j]):
                self.lower.at[j] = 0
            if isnan(self.upper.at[j]):
                self.upper.at[j] = INFINITY
        return {
            "c": self.costs.array(),
            "lower": self.lower.array(),
            "upper": self.upper.array(),
            "column_names": DistinctNames(self.table.names),
        }
