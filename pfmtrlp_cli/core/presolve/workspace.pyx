"""The problem while it shrinks, the queue of what has changed, and the record of the steps."""

cimport cython
from libc.math cimport INFINITY, fabs

from pfmtrlp_cli.core.lp cimport AT_ZERO, BASIC, Lp
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.presolve.lines cimport Entry, Line, Lines
from pfmtrlp_cli.core.watch cimport Watch

ROUNDING = 1e-15
SMALLEST_PIVOT = 1e-3
# A line is queued once it has one change for this many entries, so a dense one is not read again
# after every change.
cdef int ENTRIES_PER_CHANGE = 4
# A cost that takes in a term this many times its own size, or a typical cost's, keeps ten digits.
cdef double SWAMPING = 1e6
# Changes to the matrix may take this many steps for each entry. Real models need a tenth of it.
cdef double ALLOWANCE = 300


class ConflictError(Exception):
    """The rows and bounds cannot all be met as they stand."""


class UnboundedError(Exception):
    """The objective falls without end along a ray that no row or bound stops."""


@cython.final
cdef class Workspace:
    """Variables keep the numbers that they have in the Lp: the columns, and then the rows."""

    def __init__(self):
        raise TypeError("only presolve makes a workspace")

    cdef Step* record(self, Undo undo, int variable) except NULL nogil:
        """A step for the caller to fill in before the next one is recorded."""
        if self.step_count == self.step_room:
            self.step_room = 2 * self.step_room + self.m + 16
            self.steps = <Step*>self.arena.resized(self.steps, self.step_room, sizeof(Step))
        cdef Step* step = self.steps + self.step_count
        self.step_count += 1
        step.undo, step.variable = undo, variable
        return step

    cdef void enqueue(self, int k) noexcept nogil:
        cdef int end = self.queue_start + self.queue_length, count = self.n + self.m
        if not self.variables[k].is_queued:
            self.variables[k].is_queued = True
            self.queue[end if end < count else end - count] = k
            self.queue_length += 1

    cdef int dequeue(self) noexcept nogil:
        cdef int k = self.queue[self.queue_start]
        self.queue_start = self.queue_start + 1 if self.queue_start + 1 < self.n + self.m else 0
        self.queue_length -= 1
        self.variables[k].is_queued, self.variables[k].changes = False, 0
        return k

    cdef void touch(self, int k) noexcept nogil:
        """Note a change to a line."""
        if not self.variables[k].is_queued:
            self.variables[k].changes += 1
            if self.variables[k].changes * ENTRIES_PER_CHANGE >= self.lines[k].length:
                self.enqueue(k)

    cdef void touch_crossing(self, int k) noexcept nogil:
        cdef int p
        for p in range(self.lines[k].length):
            self.touch(self.lines[k].entries[p].index)

    cdef void set_bounds(self, int k, double lower, double upper) noexcept nogil:
        cdef Variable* variable = self.variables + k
        variable.lower, variable.upper, variable.has_new_bounds = lower, upper, True
        self.touch(k)
        if lower == upper or (lower == -INFINITY and upper == INFINITY):
            self.enqueue(k)

    cdef void subtract_from_costs(self, int row, double price) noexcept nogil:
        """c −= price × the row."""
        cdef int p
        cdef Entry* entries = self.lines[row].entries
        cdef Variable* column
        for p in range(self.lines[row].length if price != 0 else 0):
            column = self.variables + entries[p].index
            column.cost_terms = max(column.cost_terms, fabs(price * entries[p].value))
            column.cost -= price * entries[p].value
            if fabs(column.cost) <= ROUNDING * column.cost_terms:
                column.cost = 0
            self.touch(entries[p].index)

    cdef bint swamps_costs(self, int row, double price) noexcept nogil:
        """Whether that would round away too much of some cost."""
        cdef int p
        cdef Entry* entries = self.lines[row].entries
        for p in range(self.lines[row].length if price != 0 else 0):
            if fabs(price * entries[p].value) > SWAMPING * max(
                1.0, fabs(self.variables[entries[p].index].cost)
            ):
                return True
        return False

    cdef int check_miss(self, double miss, double terms) except -1 nogil:
        """Raises ConflictError unless rounding explains the miss. A typical term is one."""
        if miss > self.tolerance * (1 + terms):
            with gil:
                raise ConflictError
        return 0

    cdef void remove(self, int k) noexcept nogil:
        self.variables[k].is_gone = True
        self.columns_left -= k < self.n
        self.rows_left -= k >= self.n
        self.matrix.detach(k)
        self.touch_crossing(k)

    cdef int drop_row(self, int row) except -1 nogil:
        """Remove a row that constrains nothing."""
        self.record(undo_drop_row, row)
        self.remove(row)
        return 0

    cdef int fix(self, int column, double value, int side) except -1 nogil:
        """Remove a column, and move its share into the bounds of its rows."""
        cdef Step* step = self.record(undo_fix, column)
        cdef Entry* entries = self.lines[column].entries
        cdef Variable* row
        cdef double terms = max(fabs(value), self.variables[column].bound_terms)
        cdef int p
        step.value, step.side = value, side
        self.offset += self.variables[column].cost * value
        for p in range(self.lines[column].length if terms != 0 else 0):
            row = self.variables + entries[p].index
            row.lower -= entries[p].value * value
            row.upper -= entries[p].value * value
            row.bound_terms = max(row.bound_terms, fabs(entries[p].value) * terms)
        self.remove(column)
        return 0

    cdef int fix_at(self, int column, int side) except -1 nogil:
        """The side may also be AT_ZERO."""
        cdef double value = 0 if side == AT_ZERO else bound_at(self.variables + column, side)
        return self.fix(column, value, side)


cdef void undo_drop_row(const Step* step, Point* point) noexcept nogil:
    cdef int p, row = step.variable
    cdef const Line* line = point.lines + row
    cdef double activity = 0
    for p in range(line.length):
        activity += line.entries[p].value * point.value[line.entries[p].index]
    point.value[row], point.price[row], point.place[row] = activity, 0, BASIC


cdef void undo_fix(const Step* step, Point* point) noexcept nogil:
    cdef int p, column = step.variable
    cdef const Line* line = point.lines + column
    cdef const Variable* variable = point.variables + column
    cdef double price = variable.cost
    for p in range(line.length):
        price -= line.entries[p].value * point.price[line.entries[p].index]
        point.value[line.entries[p].index] += line.entries[p].value * step.value
    point.value[column], point.price[column] = step.value, price
    point.place[column] = pressed_side(price) if variable.lower == variable.upper else step.side


cdef Workspace new_workspace(Lp lp, Watch watch, double tolerance):
    """With every line in the queue, the rows first."""
    cdef Workspace work = Workspace.__new__(Workspace)
    cdef int k, count = lp.n + lp.m
    work.arena, work.matrix, work.watch = Arena(), Lines(), watch
    work.m = work.rows_left = lp.m
    work.n = work.columns_left = lp.n
    work.offset, work.tolerance = lp.offset, tolerance
    with nogil:
        work.matrix.load(lp.A)
        work.lines = work.matrix.line
        work.allowance = ALLOWANCE * work.matrix.entries
        work.variables = <Variable*>work.arena.zeros(count, sizeof(Variable))
        work.queue = work.arena.ints(count)
        for k in range(count):
            work.variables[k].lower, work.variables[k].upper = lp.lower[k], lp.upper[k]
            work.variables[k].cost = lp.cost[k]
            work.enqueue(k + lp.n if k < lp.m else k - lp.m)
    return work
