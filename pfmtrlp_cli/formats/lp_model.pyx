"""What the statements of an LP file add up to."""

cimport cython
from libc.math cimport isnan

from pfmtrlp_cli.core.memory cimport Arena, double_array, int_array
from pfmtrlp_cli.formats.column_table cimport ColumnTable
from pfmtrlp_cli.formats.growing cimport Doubles, Ints
from pfmtrlp_cli.formats.lp_words cimport after_name, after_number, is_like_arithmetic
from pfmtrlp_cli.formats.name_table cimport NameTable
from pfmtrlp_cli.formats.words cimport Cursor, Word

from pfmtrlp_cli.base.errors import quoted
from pfmtrlp_cli.formats.names import unused
from pfmtrlp_cli.model.problem import INFINITY, ByColumns, DistinctNames, Problem

cdef double NO_BOUND = INFINITY


@cython.final
cdef class LpModel:
    """Terms are added one by one, and then become the objective or a row."""

    def __cinit__(self, remarks, bint is_spaced):
        self.is_spaced = is_spaced
        self.remarks, self.columns = remarks, ColumnTable(remarks)
        self.last_entries, self.binary, self.upper_lines = Ints(), Ints(), {}
        self.starts, self.entry_columns, self.entry_values = Ints(), Ints(), Doubles()
        self.row_lower, self.row_upper = Doubles(), Doubles()
        self.labels, self.label_lines = [], []
        self.starts.append(0)

    cdef int column(self, Word name) except -1:
        cdef int column = self.columns.table.find(name)
        if column >= 0:
            return column
        self.last_entries.append(-1)
        return self.columns.add(name)

    cdef double add_term(self, int column, double value) except? -1:
        """The column's coefficient so far: terms of one column add up."""
        if self.last_entries.at[column] < first_term(self):
            self.last_entries.at[column] = self.entry_columns.count
            self.entry_columns.append(column)
            self.entry_values.append(0)
        self.entry_values.at[self.last_entries.at[column]] += value
        return self.entry_values.at[self.last_entries.at[column]]

    cdef bint has_terms(self) noexcept:
        return self.entry_columns.count > first_term(self)

    cdef void end_objective(self, double offset) noexcept:
        cdef int k
        for k in range(first_term(self), self.entry_columns.count):
            self.columns.costs.at[self.entry_columns.at[k]] = self.entry_values.at[k]
            self.last_entries.at[self.entry_columns.at[k]] = -1
        self.entry_columns.count = self.entry_values.count = first_term(self)
        self.offset = offset

    cdef int end_row(self, Py_ssize_t line, str label, Ends ends) except -1:
        check_reachable(self, line, ends)
        self.labels.append(label)
        self.label_lines.append(line)
        self.row_lower.append(ends.lower)
        self.row_upper.append(ends.upper)
        return self.starts.append(self.entry_columns.count)

    cdef int set_bounds(self, Py_ssize_t line, int column, Ends ends) except -1:
        """An end that is NaN stays as it is."""
        check_reachable(self, line, ends)
        if not isnan(ends.lower):
            self.columns.set_bound(self.columns.lower, line, column, ends.lower)
        if not isnan(ends.upper):
            self.columns.set_bound(self.columns.upper, line, column, ends.upper)
            if isnan(self.columns.lower.at[column]):
                self.upper_lines[column] = line
        return 0

    cdef object problem(self, name, bint is_by_or_tools):
        doubt_lower_bounds(self, is_by_or_tools)
        doubt_names(self)
        bound_binaries(self)
        names = row_names(self)
        return Problem(
            name=name,
            A=matrix(self),
            offset=self.offset,
            maximize=self.maximize,
            row_lower=self.row_lower.array(),
            row_upper=self.row_upper.array(),
            row_names=DistinctNames(names),
            warnings=self.remarks.warnings(),
            **self.columns.fields(),
        )


cdef inline int first_term(LpModel model) noexcept:
    return model.starts.at[model.starts.count - 1]


cdef int check_reachable(LpModel model, Py_ssize_t line, Ends ends) except -1:
    if ends.lower >= NO_BOUND or ends.upper <= -NO_BOUND:
        raise model.remarks.error(line, "no value can meet this infinite bound")
    return 0


cdef object matrix(LpModel model):
    """Sort the entries by column."""
    cdef int i, j, k, m = model.starts.count - 1, n = model.columns.table.count
    cdef int count = first_term(model)
    cdef Arena arena = Arena()
    cdef int* starts = arena.ints(n + 1)
    cdef int* rows = arena.ints(count)
    cdef double* values = arena.doubles(count)
    for j in model.entry_columns.at[:count]:
        starts[j] += 1
    for j in range(n):
        starts[j + 1] += starts[j]
    # Each column is filled from its end, which leaves `starts` at its start.
    for i in reversed(range(m)):
        for k in range(model.starts.at[i], model.starts.at[i + 1]):
            j = model.entry_columns.at[k]
            starts[j] -= 1
            rows[starts[j]], values[starts[j]] = i, model.entry_values.at[k]
    arrays = double_array(values, count), int_array(rows, count), int_array(starts, n + 1)
    return ByColumns(*arrays, (m, n))


cdef void bound_binaries(LpModel model) noexcept:
    cdef int j
    for j in model.binary.at[:model.binary.count]:
        if not model.columns.lower.at[j] > 0:
            model.columns.lower.at[j] = 0
        if not model.columns.upper.at[j] < 1:
            model.columns.upper.at[j] = 1


cdef int doubt_lower_bounds(LpModel model, bint is_by_or_tools) except -1:
    cdef int j
    why = "OR-Tools may have meant none" if is_by_or_tools else "the upper one is negative"
    message = f"a missing lower bound is 0, though {why}; write -inf <= for none"
    for j, line in model.upper_lines.items():
        if isnan(model.columns.lower.at[j]) and (is_by_or_tools or model.columns.upper.at[j] < 0):
            model.remarks.warn(line, message)
    return 0


cdef int doubt_names(LpModel model) except -1:
    cdef NameTable table = model.columns.table
    cdef int j
    for j in range(table.count):
        if is_like_arithmetic(table.entries[j].word):
            model.remarks.warn(None, f"{quoted(table.names[j])} is read as the name of one column")
            break
    for j in range(table.count if model.is_spaced else 0):
        if may_be_a_sum(table, table.entries[j].word):
            message = f"{quoted(table.names[j])} is read as one name, as Gurobi and SCIP write it"
            model.remarks.warn(None, message)
            break
    return 0


cdef bint may_be_a_sum(NameTable table, Word name) noexcept:
    """Such as -y, or x+y or 2x beside x. Someone may have added it to the file by hand."""
    cdef Cursor start = after_number(name.start)
    start += start[0] == c'*'
    cdef Cursor end = after_name(start, name.end)
    cdef bint is_part = start > name.start or end + 1 < name.end
    return name.start[0] in b"+-" or (is_part and table.has(Word(start, end)))


cdef tuple row_names(LpModel model):
    cdef set taken = set(model.labels), seen = set()
    cdef list names = []
    cdef Py_ssize_t i
    if len(taken) == len(model.labels) and "" not in taken:
        return tuple(model.labels)
    for i, label in enumerate(model.labels):
        name = label
        if label in seen:
            message = f"rows named {quoted(label)} are told apart by their numbers"
            model.remarks.warn(model.label_lines[i], message)
        if not label or label in seen:
            name = unused(f"{label}_{i + 1}" if label else f"R{i + 1}", taken)
            taken.add(name)
        seen.add(name)
        names.append(name)
    return tuple(names)
