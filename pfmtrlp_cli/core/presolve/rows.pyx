"""Rows that are empty, redundant or forcing, or that only bound one variable."""

from libc.math cimport INFINITY, fabs

from pfmtrlp_cli.core.lp cimport AT_LOWER, AT_UPPER, AT_ZERO, BASIC
from pfmtrlp_cli.core.presolve.lines cimport Entry, Line
from pfmtrlp_cli.core.presolve.workspace cimport (
    ROUNDING,
    Point,
    Step,
    Variable,
    Workspace,
    bound_at,
    pressed_side,
    side_times,
)

# A row says nothing of a column that could move by this much within the row's rounding.
cdef double BLUR = 1e-7


# How far the activity of a row can go to one side, and the size of the terms in that sum.
cdef struct Reach:
    double value, terms


cdef int reduce_row(Workspace work, int row) except -1 nogil:
    cdef Variable* bounds = work.variables + row
    cdef Reach least, most
    measure(work, row, &least, &most)
    cdef bint meets_lower = least.value >= bounds.lower - rounding(least)
    cdef bint meets_upper = most.value <= bounds.upper + rounding(most)
    if meets_lower and meets_upper:
        return work.drop_row(row)
    work.check_miss(least.value - bounds.upper, least.terms)
    work.check_miss(bounds.lower - most.value, most.terms)
    if work.lines[row].length == 0:
        return work.drop_row(row)
    if least.value >= bounds.upper - rounding(least):
        return force(work, row, AT_UPPER, least.terms)
    if most.value <= bounds.lower + rounding(most):
        return force(work, row, AT_LOWER, most.terms)
    if work.lines[row].length == 1:
        return remove_singleton(work, row)
    if meets_lower and bounds.lower > -INFINITY:
        work.set_bounds(row, -INFINITY, bounds.upper)
    if meets_upper and bounds.upper < INFINITY:
        work.set_bounds(row, bounds.lower, INFINITY)
    return 0


cdef inline void measure(Workspace work, int row, Reach* least, Reach* most) noexcept nogil:
    cdef Entry* entries = work.lines[row].entries
    cdef Variable* column
    cdef double low, high, inherited = work.variables[row].bound_terms
    cdef Reach down = Reach(0, 0), up = Reach(0, 0)
    cdef int p
    for p in range(work.lines[row].length):
        column = work.variables + entries[p].index
        low, high = entries[p].value * column.lower, entries[p].value * column.upper
        low, high = min(low, high), max(low, high)
        down.value, down.terms = down.value + low, down.terms + fabs(low)
        up.value, up.terms = up.value + high, up.terms + fabs(high)
        inherited = max(inherited, fabs(entries[p].value) * column.bound_terms)
        if down.value == -INFINITY and up.value == INFINITY:
            break
    least[0] = Reach(down.value, down.terms + inherited)
    most[0] = Reach(up.value, up.terms + inherited)


cdef inline double rounding(Reach reach) noexcept nogil:
    return ROUNDING * reach.terms if reach.terms < INFINITY else 0


cdef inline bint is_blurred(double terms, double entry, double bound) noexcept nogil:
    return ROUNDING * terms > BLUR * fabs(entry) * max(1.0, fabs(bound))


cdef int force(Workspace work, int row, int side, double terms) except -1 nogil:
    """The row can only just keep to its bound on this side, with every column at a bound."""
    cdef Entry* entries = work.lines[row].entries
    cdef int p
    cdef double bound
    for p in range(work.lines[row].length):
        bound = bound_at(work.variables + entries[p].index, side_times(-side, entries[p].value))
        if is_blurred(terms, entries[p].value, bound):
            return 0
    work.record(undo_force, row).side = side
    work.drop_row(row)
    for p in range(work.lines[row].length):
        work.fix_at(entries[p].index, side_times(-side, entries[p].value))
    return 0


cdef void undo_force(const Step* step, Point* point) noexcept nogil:
    """The row gets the least price at which no column wants to leave its bound."""
    cdef int p, column, entering = -1, row = step.variable
    cdef const Line* line = point.lines + row
    cdef double needed, price = 0
    for p in range(line.length):
        needed = point.price[line.entries[p].index] / line.entries[p].value
        if step.side * needed < step.side * price:
            price, entering = needed, line.entries[p].index
    for p in range(line.length):
        column = line.entries[p].index
        point.price[column] -= line.entries[p].value * price
        point.place[column] = side_times(-step.side, line.entries[p].value)
    if entering >= 0:
        point.price[row], point.place[row] = price, step.side
        point.price[entering], point.place[entering] = 0, BASIC


cdef int remove_singleton(Workspace work, int row) except -1 nogil:
    cdef Entry entry = work.lines[row].entries[0]
    cdef Variable* bounds = work.variables + row
    cdef double nearest = min(fabs(bounds.lower), fabs(bounds.upper)) / entry.value
    if is_blurred(bounds.bound_terms, entry.value, nearest):
        return 0
    inherit_bounds(work, entry.index, row, entry.value, -1, 0)
    return work.drop_row(row)


cdef int inherit_bounds(
    Workspace work, int kept, int gone, double ratio, int equation, double entry
) except -1 nogil:
    """Give `kept` the bounds of `gone`, which is ratio × kept and can then be treated as free.

    Two columns are tied by an `equation`, in which `gone` has this `entry`, and whose right-hand
    side adds a constant to `gone`. Otherwise `equation` is −1.
    """
    cdef Variable* heir = work.variables + kept
    cdef Variable* source = work.variables + gone
    cdef double constant = 0, terms = source.bound_terms
    if equation >= 0:
        constant = work.variables[equation].lower / entry
        terms = max(terms, fabs(constant), work.variables[equation].bound_terms / fabs(entry))
    terms /= fabs(ratio)
    cdef double lower = (bound_at(source, side_times(AT_LOWER, ratio)) - constant) / ratio
    cdef double upper = (bound_at(source, side_times(AT_UPPER, ratio)) - constant) / ratio
    cdef bint sets_lower = lower > heir.lower, sets_upper = upper < heir.upper
    if not (sets_lower or sets_upper):
        return 0

    lower, upper = max(lower, heir.lower), min(upper, heir.upper)
    heir.bound_terms = max(heir.bound_terms, terms)
    terms = heir.bound_terms + min(fabs(lower), fabs(upper))
    work.check_miss((lower - upper) * fabs(ratio), terms * fabs(ratio))
    if upper - lower <= ROUNDING * terms:
        lower = upper = upper if sets_lower else lower
    work.set_bounds(kept, lower, upper)

    cdef Step* step = work.record(undo_inherit_bounds, kept)
    step.other, step.ratio, step.row, step.value = gone, ratio, equation, entry
    step.sets_lower, step.sets_upper = sets_lower, sets_upper
    return 0


cdef void undo_inherit_bounds(const Step* step, Point* point) noexcept nogil:
    """A price that presses on an inherited bound goes to the variable whose bound that was."""
    cdef int kept = step.variable, gone = step.other, side = pressed_side(point.price[kept])
    if point.is_basis:
        side = point.place[kept]
        if side == BASIC or side == AT_ZERO:
            return
    if step.sets_lower if side == AT_LOWER else step.sets_upper:
        point.price[gone] = point.price[kept] / step.ratio
        point.place[gone] = side_times(side, step.ratio)
        point.price[kept], point.place[kept] = 0, BASIC
        if step.row >= 0:
            point.price[step.row] -= point.price[gone] / step.value
            point.place[step.row] = pressed_side(point.price[step.row])
