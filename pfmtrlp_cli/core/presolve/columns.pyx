"""Columns that are fixed, that no row holds back, or that act as one with another variable."""

from libc.math cimport INFINITY, fabs

from pfmtrlp_cli.core.lp cimport AT_LOWER, AT_UPPER, AT_ZERO, BASIC
from pfmtrlp_cli.core.presolve.lines cimport Entry, Line
from pfmtrlp_cli.core.presolve.workspace cimport (
    Point,
    Step,
    Variable,
    Workspace,
    bound_at,
    has_bound,
    pressed_side,
    side_times,
)

from pfmtrlp_cli.core.presolve.workspace import UnboundedError


cdef int reduce_column(Workspace work, int column) except -1 nogil:
    cdef Variable* variable = work.variables + column
    cdef int side = pressed_side(variable.cost)
    if variable.lower == variable.upper:
        return work.fix_at(column, AT_LOWER)
    if variable.cost == 0 and work.lines[column].length == 0:
        return work.fix_at(column, resting_place(variable.lower, variable.upper))
    if not is_locked(work, column, side):
        return push(work, column, side)
    if variable.cost == 0 and not is_locked(work, column, -side):
        return push(work, column, -side)
    if work.lines[column].length == 1:
        return absorb_slack(work, column)
    return 0


cdef inline int resting_place(double lower, double upper) noexcept nogil:
    """The nonbasic place that is nearest to zero."""
    if lower == -INFINITY and upper == INFINITY:
        return AT_ZERO
    return AT_LOWER if fabs(lower) <= fabs(upper) else AT_UPPER


cdef inline double resting_value(double lower, double upper) noexcept nogil:
    cdef int place = resting_place(lower, upper)
    return 0 if place == AT_ZERO else lower if place == AT_LOWER else upper


cdef inline bint is_locked(Workspace work, int column, int side) noexcept nogil:
    """Whether some row may keep the column from moving to this side."""
    cdef Entry* entries = work.lines[column].entries
    cdef int p
    for p in range(work.lines[column].length):
        if has_bound(work.variables + entries[p].index, side_times(side, entries[p].value)):
            return True
    return False


cdef int push(Workspace work, int column, int side) except -1 nogil:
    """Dual fixing. Without a bound or a cost, the column can meet all of its rows by itself."""
    cdef Variable* variable = work.variables + column
    cdef int p
    if has_bound(variable, side):
        return work.fix_at(column, side)
    if fabs(variable.cost) > work.tolerance * variable.cost_terms:
        with gil:
            raise UnboundedError
    work.record(undo_push, column).side = side
    work.remove(column)
    for p in range(work.lines[column].length):
        work.drop_row(work.lines[column].entries[p].index)
    return 0


cdef void undo_push(const Step* step, Point* point) noexcept nogil:
    """The column goes just as far to its side as its rows need."""
    cdef int p, row, side, column = step.variable, tight = -1, tight_side = 0
    cdef const Line* line = point.lines + column
    cdef const Variable* variable = point.variables + column
    cdef double needed, value = resting_value(variable.lower, variable.upper)
    for p in range(line.length):
        row, side = line.entries[p].index, side_times(-step.side, line.entries[p].value)
        needed = (bound_at(point.variables + row, side) - point.value[row]) / line.entries[p].value
        if step.side * needed > step.side * value:
            value, tight, tight_side = needed, row, side
    for p in range(line.length):
        point.value[line.entries[p].index] += line.entries[p].value * value
    point.value[column], point.price[column] = value, 0
    point.place[column] = resting_place(variable.lower, variable.upper)
    if tight >= 0:
        point.place[column], point.place[tight] = BASIC, tight_side


cdef int absorb_slack(Workspace work, int column) except -1 nogil:
    """A singleton without a cost only widens its row. An equation can take the cost away."""
    cdef Entry entry = work.lines[column].entries[0]
    cdef Variable* row = work.variables + entry.index
    cdef double price = work.variables[column].cost / entry.value
    if price != 0:
        if row.lower != row.upper or work.allowance < 0:
            return 0
        work.allowance -= work.lines[entry.index].length
        work.watch.tick(work.lines[entry.index].length)
        if work.swamps_costs(entry.index, price):
            return 0
        work.record(undo_price, entry.index).value = price
        work.subtract_from_costs(entry.index, price)
        work.offset += price * row.lower
    return merge(work, entry.index, column, -entry.value)


cdef void undo_price(const Step* step, Point* point) noexcept nogil:
    """The undo of the merge has left the equation nonbasic."""
    point.price[step.variable] += step.value
    point.place[step.variable] = pressed_side(point.price[step.variable])


cdef int merge(Workspace work, int kept, int gone, double ratio) except -1 nogil:
    """Let `kept` stand for kept + ratio × gone, where the column `gone` is that multiple of it."""
    cdef Variable* heir = work.variables + kept
    cdef Variable* source = work.variables + gone
    cdef double low = ratio * bound_at(source, side_times(AT_LOWER, ratio))
    cdef double high = ratio * bound_at(source, side_times(AT_UPPER, ratio))
    cdef double origin = 0, rest = resting_value(low, high)
    cdef Step* step = work.record(undo_merge, kept)
    step.other, step.ratio, step.lower, step.upper = gone, ratio, heir.lower, heir.upper
    if kept < work.n and heir.lower + low == -INFINITY and heir.upper + high == INFINITY:
        # A free column can be nonbasic at zero, so that must be where both parts are nonbasic.
        origin = (resting_value(heir.lower, heir.upper) + rest) / ratio
    heir.bound_terms = max(heir.bound_terms, fabs(rest), fabs(ratio) * source.bound_terms)
    work.set_bounds(kept, heir.lower + low, heir.upper + high)
    source.bound_terms = 0
    return work.fix(gone, origin, AT_LOWER)


cdef void undo_merge(const Step* step, Point* point) noexcept nogil:
    """Split the sum so that at most one part is off its bounds. `kept` had the step's bounds."""
    cdef int kept = step.variable, gone = step.other, place = point.place[kept]
    cdef const Variable* source = point.variables + gone
    cdef double total = point.value[kept] + step.ratio * point.value[gone]
    cdef double value = resting_value(source.lower, source.upper)
    point.place[gone] = resting_place(source.lower, source.upper)
    if point.is_basis and place == AT_ZERO:
        point.place[kept] = resting_place(step.lower, step.upper)
    elif point.is_basis and place != BASIC:
        point.place[gone] = side_times(place, step.ratio)
        value = bound_at(source, point.place[gone])
    elif not step.lower < total - step.ratio * value < step.upper:
        place = AT_LOWER if total - step.ratio * value <= step.lower else AT_UPPER
        value = (total - (step.lower if place == AT_LOWER else step.upper)) / step.ratio
        value = min(max(value, source.lower), source.upper)
        point.place[kept], point.place[gone] = place, BASIC
    point.value[kept], point.value[gone] = total - step.ratio * value, value
