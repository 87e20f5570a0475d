"""What the records of an MPS file mean. Free, fixed and packed files all end up here."""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, isnan

from pfmtrlp_cli.formats.column_table cimport ColumnTable
from pfmtrlp_cli.formats.growing cimport Doubles, Ints
from pfmtrlp_cli.formats.mps_bounds cimport Bounds
from pfmtrlp_cli.formats.mps_records cimport FirstSet, Records
from pfmtrlp_cli.formats.name_table cimport NameTable
from pfmtrlp_cli.formats.words cimport Word, are_equal, decoded, lowered, size_of, spells

from pfmtrlp_cli.base.errors import did_you_mean, quoted
from pfmtrlp_cli.model.problem import INFINITY as PROBLEM_INFINITY
from pfmtrlp_cli.model.problem import ByColumns, Problem

cdef double NO_BOUND = PROBLEM_INFINITY

# A bit for each field, counted from 0, at which a $ may start a comment.
cdef enum:
    COMMENTS_IN_ROWS = 0b000100
    COMMENTS_IN_COLUMNS = 0b101010
    COMMENTS_IN_VALUES = 0b111110
    COMMENTS_IN_BOUNDS = 0b011100


@cython.final
cdef class MpsModel:
    """Collects the sections of one file, and builds the Problem."""

    cdef public bint maximize
    cdef public object objective_name
    cdef public double constant_sign
    cdef object remarks
    cdef bint has_weighted_objective
    cdef NameTable rows  # N rows included
    cdef Ints kinds  # each row's letter, in lower case
    cdef Ints last_columns  # the last column with an entry in each row
    cdef Doubles rhs, ranges  # NaN until they are given
    cdef ColumnTable columns
    cdef Bounds bounds
    cdef Ints starts, entry_rows
    cdef Doubles entry_values

    def __cinit__(self, remarks):
        self.remarks, self.constant_sign = remarks, -1
        self.rows, self.kinds, self.last_columns = NameTable(), Ints(), Ints()
        self.rhs, self.ranges = Doubles(), Doubles()
        self.columns = ColumnTable(remarks)
        self.bounds = Bounds(self.columns)
        self.starts, self.entry_rows, self.entry_values = Ints(), Ints(), Doubles()

    def read_rows(self, Records records not None):
        while self.advance(records, COMMENTS_IN_ROWS):
            if records.count == 6 and spells(records.words[0], b"n"):
                self.check_only_objective(records)
            elif records.count != 2:
                raise records.error("a ROWS line holds a type and a name")
            if size_of(records.words[0]) != 1 or records.words[0].start[0] not in b"NELGnelg":
                raise records.error(f"unknown row type {records.shown(0)}; use N, E, L or G")
            if self.rows.has(records.words[1]):
                raise records.error(f"row {records.shown(1)} is declared twice")
            self.kinds.append(lowered(records.words[0].start[0]))
            self.last_columns.append(-1)
            self.rhs.append(NAN)
            self.ranges.append(NAN)
            self.rows.add(records.words[1])

    def read_columns(self, Records records not None):
        cdef NameTable names = self.columns.table
        cdef int column = -1
        cdef bint is_integer = False
        while self.advance(records, COMMENTS_IN_COLUMNS):
            if self.is_marker(records):
                is_integer = marker_opens(records)
                continue
            if records.count != 3 and records.count != 5:
                message = "a COLUMNS line holds a column, then one or two rows with values"
                raise records.error(message)
            if column < 0 or not are_equal(records.words[0], names.entries[column].word):
                column = self.start_column(records, is_integer)
            self.add_entry(records, 1, column)
            if records.count == 5:
                self.add_entry(records, 3, column)

    def read_rhs(self, Records records not None):
        self.read_row_values(records, FirstSet("RHS"), self.rhs)

    def read_ranges(self, Records records not None):
        self.read_row_values(records, FirstSet("RANGES"), self.ranges)

    def read_bounds(self, Records records not None):
        while self.advance(records, COMMENTS_IN_BOUNDS):
            self.bounds.read(records)

    def problem(self, name):
        self.bounds.resolve()
        cdef int i, objective = self.objective_row()
        cdef Ints places = Ints()  # of each row in the Problem, which has no N rows
        cdef Doubles lower = Doubles(), upper = Doubles()
        cdef list names = []
        for i in range(self.rows.count):
            places.append(-1 if self.kinds.at[i] == c'n' else len(names))
            if places.at[i] >= 0:
                names.append(self.rows.names[i])
                self.append_ends(i, lower, upper)
        A, offset = self.matrix(places, len(names), objective), self.constant(objective)
        return Problem(
            name=name,
            A=A,
            offset=offset,
            maximize=self.maximize,
            row_lower=lower.array(),
            row_upper=upper.array(),
            row_names=tuple(names),
            warnings=self.remarks.warnings(),
            **self.columns.fields(),
        )

    cdef int check_only_objective(self, Records records) except -1:
        """Gurobi gives each of several objectives a priority, a weight and two tolerances."""
        cdef int k
        for k in range(2, records.count):
            records.number(k)
        if self.has_weighted_objective or records.number(3) != 1:
            what = "an objective with a weight" if records.number(3) != 1 else "a second objective"
            raise records.error(f"this is {what}; write the model with one plain objective")
        self.has_weighted_objective = True
        return 0

    cdef int advance(self, Records records, int comment_fields) except -1:
        """Go to the next record, less its comment. A $ may also start a name that is declared."""
        cdef int k
        cdef Word word
        while records.advance():
            for k in range(1, min(records.count, 6) if records.may_hold_comment else 0):
                word = records.words[k]
                if word.start[0] == c'$' and comment_fields >> k & 1:
                    if not (self.rows.has(word) or self.columns.table.has(word)):
                        records.count = k if k > 1 else 0
                        break
            if records.count:
                return True
        return False

    cdef int is_marker(self, Records record) except -1:
        cdef Word last = record.words[record.count - 1], before
        if record.count < 2 or not size_of(last) or (last.end - 1)[0] not in b"'GDgd":
            return False
        before = record.words[record.count - 2]
        return decoded(before).strip("'").upper() == "MARKER" and not self.rows.has(before)

    cdef int start_column(self, Records record, bint is_integer) except -1:
        if self.columns.table.has(record.words[0]):
            message = f"column {record.shown(0)} starts again after another"
            raise record.error(f"{message}; keep its lines together")
        cdef int column = self.columns.add(record.words[0])
        if is_integer:
            self.bounds.mark_integer(record.line, column)
        self.start_up_to(column)
        return column

    cdef int start_up_to(self, int column) except -1:
        """Columns that only BOUNDS names are empty."""
        while self.starts.count <= column:
            self.starts.append(self.entry_rows.count)
        return 0

    cdef int add_entry(self, Records record, int k, int column) except -1:
        cdef int row = self.rows.find(record.words[k])
        if row < 0:
            raise self.unknown_row(record, k)
        if self.last_columns.at[row] == column:
            where = f"column {record.shown(0)} in row {record.shown(k)}"
            raise record.error(f"duplicate entry: a second value for {where}")
        cdef double value = record.number(k + 1)
        if not fabs(value) < NO_BOUND:
            raise record.error(f"the coefficient {record.shown(k + 1)} is infinite")
        self.last_columns.at[row] = column
        self.entry_values.append(value)
        return self.entry_rows.append(row)

    cdef int read_row_values(self, Records records, FirstSet first_set, Doubles values) except -1:
        cdef int first, k, row
        cdef bint is_wanted
        cdef double value
        while self.advance(records, COMMENTS_IN_VALUES):
            if not 2 <= records.count <= 5:
                holds = "holds a set name, then one or two rows with values"
                raise records.error(f"a line of {first_set.section} {holds}")
            first = records.count % 2
            if first and self.rows.has(records.words[0]) and not self.rows.has(records.words[1]):
                raise records.error(f"{records.shown(records.count - 1)} has no value")
            is_wanted = first_set.holds(records, first - 1)
            for k in range(first, records.count, 2):
                row, value = self.row_before_value(records, k), records.number(k + 1)
                if not is_wanted:
                    continue
                if isnan(values.at[row]):
                    values.at[row] = value
                elif values.at[row] != value:
                    what = f"a second {first_set.section} value for {records.shown(k)}"
                    raise records.error(f"duplicate entry: {what}")
                if values is self.rhs:
                    check_rhs(records, self.kinds.at[row], value)
                elif self.kinds.at[row] == c'n':
                    self.remarks.warn(records.line, "a range on an N row is ignored")
        return 0

    cdef int row_before_value(self, Records record, int k) except -1:
        cdef int row = self.rows.find(record.words[k])
        if row >= 0:
            return row
        if k + 2 == record.count and self.rows.has(record.words[k + 1]):
            raise record.error(f"row {record.shown(k + 1)} has no value")
        raise self.unknown_row(record, k)

    cdef object unknown_row(self, Records record, int k):
        hint = did_you_mean(decoded(record.words[k]), self.rows.names)
        return record.error(f"row {record.shown(k)} is not declared in ROWS{hint}")

    cdef int objective_row(self) except -2:
        """-1 if there is none."""
        cdef int i
        free = {self.rows.names[i]: i for i in range(self.rows.count) if self.kinds.at[i] == c'n'}
        if self.objective_name is not None:
            line, name = self.objective_name
            if name not in free:
                hint = did_you_mean(name, free)
                raise self.remarks.error(line, f"OBJNAME {quoted(name)} is not an N row{hint}")
        elif free:
            name = next(iter(free))
        else:
            self.remarks.warn(None, "there is no N row, so the objective is zero")
            return -1
        if len(free) > 1:
            self.remarks.warn(None, f"{quoted(name)} is the objective; other N rows are dropped")
        return free[name]

    cdef double constant(self, int objective) except? -1:
        cdef double value = 0 if objective < 0 else or_zero(self.rhs.at[objective])
        if value and self.constant_sign > 0:
            message = "GLPK wrote this file, so the objective's RHS is read as +constant"
            self.remarks.warn(None, message)
        return self.constant_sign * value + 0.0

    cdef int append_ends(self, int row, Doubles lower, Doubles upper) except -1:
        cdef int kind = self.kinds.at[row]
        cdef double rhs = or_zero(self.rhs.at[row]), span = self.ranges.at[row]
        cdef double width = INFINITY if fabs(span) >= NO_BOUND else fabs(span)
        lower.append(-INFINITY if kind == c'l' else rhs)
        upper.append(INFINITY if kind == c'g' else rhs)
        if isnan(span):
            return 0
        if fabs(rhs) >= NO_BOUND:
            self.remarks.warn(None, "a range on a row with an infinite RHS is ignored")
        elif kind == c'g' or (kind == c'e' and span > 0):
            upper.at[upper.count - 1] = rhs + width
        else:
            lower.at[lower.count - 1] = rhs - width
        return 0

    cdef object matrix(self, Ints places, int m, int objective):
        """Take the entries of N rows out, and those of the objective into the costs."""
        cdef int j, k, row, count = 0, n = self.columns.table.count
        self.start_up_to(n)
        cdef int* starts = self.starts.at
        for j in range(n):
            k, starts[j] = starts[j], count
            for k in range(k, starts[j + 1]):
                row = self.entry_rows.at[k]
                if row == objective:
                    self.columns.costs.at[j] += self.entry_values.at[k]
                elif places.at[row] >= 0:
                    self.entry_rows.at[count] = places.at[row]
                    self.entry_values.at[count] = self.entry_values.at[k]
                    count += 1
        starts[n] = self.entry_rows.count = self.entry_values.count = count
        arrays = self.entry_values.array(), self.entry_rows.array(), self.starts.array()
        return ByColumns(*arrays, (m, n))


cdef int marker_opens(Records record) except -1:
    kind = decoded(record.words[record.count - 1]).strip("'").upper()
    if kind not in ("INTORG", "INTEND"):
        what = "a special ordered set (SOS)" if kind.startswith("SOS") else quoted(kind)
        raise record.error(f"a marker for {what} has no place in a linear program")
    return kind == "INTORG"


cdef int check_rhs(Records record, int kind, double value) except -1:
    if fabs(value) >= NO_BOUND and kind != (c'l' if value > 0 else c'g'):
        raise record.error(f"this infinite RHS does not fit a row of type {chr(kind).upper()}")
    return 0


cdef inline double or_zero(double value) noexcept:
    return 0 if isnan(value) else value
