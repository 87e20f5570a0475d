"""Rows that the other rows make redundant, and the same argument in the dual.

Each row implies bounds on its columns, and a row that holds within the bounds from other rows can
go. In the dual, the columns are the constraints and the row prices are the unknowns. A column whose
constraint is redundant is dominated, and a row whose price has a known sign is at that bound.
The implied bounds themselves are never written into the problem.
"""

from libc.math cimport INFINITY, fabs

from pfmtrlp_cli.core.lp cimport AT_LOWER, AT_UPPER, BASIC
from pfmtrlp_cli.core.presolve.lines cimport Entry, Line
from pfmtrlp_cli.core.presolve.workspace cimport (
    ROUNDING,
    SMALLEST_PIVOT,
    Point,
    Step,
    Variable,
    Workspace,
    bound_at,
    has_bound,
    side_times,
)

# A bound that the rows keep a column this far from has no price, even at an interior point.
cdef double CLEARANCE = 1e-2


cdef struct Bound:
    double value
    int witness  # the constraint that implies it, or −1 if it is the unknown's own


cdef struct Box:
    Bound lower, upper


# The primal or the dual. Both arrays go by the number of the line.
cdef struct System:
    Variable* given  # the limits of a constraint, or the bounds of an unknown
    Box* implied
    int first, end  # the range of the constraints


cdef int use_implied_bounds(Workspace work) except -1 nogil:
    cdef int count = work.n + work.m
    cdef Box* boxes = <Box*>work.arena.zeros(count, sizeof(Box))
    cdef Variable* dual_bounds = <Variable*>work.arena.zeros(count, sizeof(Variable))
    cdef System primal = System(work.variables, boxes, work.n, count)
    cdef System dual = System(dual_bounds, boxes, 0, work.n)
    propagate(work, &primal, 0, work.n)
    drop_redundant_rows(work, &primal)
    state_dual(work, &primal, dual_bounds)
    propagate(work, &dual, work.n, count)
    fix_dominated_columns(work, &dual)
    tighten_rows(work, &dual)
    work.arena.release(dual_bounds)
    work.arena.release(boxes)
    return 0


cdef int propagate(Workspace work, System* system, int first, int end) except -1 nogil:
    """The bounds of these unknowns that follow from one constraint and the given bounds."""
    cdef Activity activity
    cdef Variable* limits
    cdef int k
    for k in range(first, end):
        system.implied[k].lower = Bound(system.given[k].lower, -1)
        system.implied[k].upper = Bound(system.given[k].upper, -1)
    for k in range(system.first, system.end):
        limits = system.given + k
        if limits.is_gone or not (has_bound(limits, AT_LOWER) or has_bound(limits, AT_UPPER)):
            continue
        work.watch.tick(work.lines[k].length)
        measure(work.lines + k, system.given, &activity)
        if has_bound(limits, AT_UPPER) and activity.least.infinite <= 1:
            offer_bounds(system, work.lines + k, k, &activity, AT_UPPER)
        if has_bound(limits, AT_LOWER) and activity.most.infinite <= 1:
            offer_bounds(system, work.lines + k, k, &activity, AT_LOWER)
    return 0


cdef inline void offer_bounds(
    System* system, const Line* line, int k, const Activity* activity, int limit_side
) noexcept nogil:
    cdef Entry entry
    cdef Bound* bound
    cdef double value, terms
    cdef int p, side
    for p in range(line.length):
        entry = line.entries[p]
        side = side_times(limit_side, entry.value)
        value = implied_bound(
            system.given + k, activity, system.given + entry.index, entry.value, side, &terms
        )
        # Loosened by its rounding, but by less than the test for redundancy forgives.
        value += side * terms * (ROUNDING / 4)
        bound = side_of(system.implied + entry.index, side)
        if side * value < side * bound.value:
            if fabs(entry.value) >= SMALLEST_PIVOT * activity.largest_entry:
                bound[0] = Bound(value, k)


cdef inline Bound* side_of(Box* box, int side) noexcept nogil:
    return &box.lower if side == AT_LOWER else &box.upper


cdef inline double known_bound(
    const System* system, int unknown, int side, int without
) noexcept nogil:
    """The best one that rests neither on the constraint `without` nor on one that has gone."""
    cdef Bound* bound = side_of(system.implied + unknown, side)
    if bound.witness >= 0 and (bound.witness == without or system.given[bound.witness].is_gone):
        return bound_at(system.given + unknown, side)
    return bound.value


cdef inline bint stays_within(
    const System* system, const Line* line, int k, int side, double limit
) noexcept nogil:
    """Whether the other constraints keep the sum of constraint k from passing this limit."""
    cdef double term, total = 0, terms = 0
    cdef Entry entry
    cdef int p
    if fabs(limit) == INFINITY:
        return True
    for p in range(line.length):
        entry = line.entries[p]
        term = entry.value * known_bound(system, entry.index, side_times(side, entry.value), k)
        if fabs(term) == INFINITY:
            return False
        total, terms = total + term, terms + fabs(term)
    return side * (total - limit) <= ROUNDING * terms


cdef int drop_redundant_rows(Workspace work, System* primal) except -1 nogil:
    cdef Variable* limits
    cdef int row
    for row in range(primal.first, primal.end):
        limits = work.variables + row
        if limits.is_gone:
            continue
        work.watch.tick(work.lines[row].length)
        if stays_within(primal, work.lines + row, row, AT_LOWER, limits.lower):
            if stays_within(primal, work.lines + row, row, AT_UPPER, limits.upper):
                work.drop_row(row)
    return 0


cdef void state_dual(Workspace work, System* primal, Variable* dual) noexcept nogil:
    """What can always rise has no negative price, so aᵀy ≤ c, and the reverse for falling."""
    cdef Variable* variable
    cdef int k
    for k in range(work.n + work.m):
        variable = work.variables + k
        dual[k].is_gone = variable.is_gone
        if variable.is_gone:
            continue
        if k < work.n:
            dual[k].lower = -INFINITY if can_reach(primal, k, AT_LOWER) else variable.cost
            dual[k].upper = INFINITY if can_reach(primal, k, AT_UPPER) else variable.cost
        else:
            dual[k].lower = -INFINITY if has_bound(variable, AT_UPPER) else 0
            dual[k].upper = INFINITY if has_bound(variable, AT_LOWER) else 0


cdef inline bint can_reach(const System* primal, int column, int side) noexcept nogil:
    cdef double bound = bound_at(primal.given + column, side)
    if fabs(bound) == INFINITY:
        return False
    return side * (bound - known_bound(primal, column, side, -1)) < CLEARANCE * (1 + fabs(bound))


cdef int fix_dominated_columns(Workspace work, System* dual) except -1 nogil:
    """A tie goes to the bound too."""
    cdef Variable* variable
    cdef Line* line
    cdef int column, side
    for column in range(work.n):
        variable, line = work.variables + column, work.lines + column
        if variable.is_gone:
            continue
        work.watch.tick(line.length)
        for side in range(AT_LOWER, AT_UPPER + 1, 2):
            if not has_bound(dual.given + column, side):
                if stays_within(dual, line, column, -side, variable.cost):
                    work.fix_at(column, side)
                    dual.given[column].is_gone = True
                    break
    return 0


cdef int tighten_rows(Workspace work, System* dual) except -1 nogil:
    """A row whose columns give its price a sign becomes an equation."""
    cdef Variable* limits
    cdef Bound* price
    cdef int p, row, side
    for row in range(work.n, work.n + work.m):
        limits = work.variables + row
        for side in range(AT_LOWER, AT_UPPER + 1, 2):
            if limits.is_gone or limits.lower == limits.upper or not has_bound(limits, side):
                continue
            price = side_of(dual.implied + row, side)
            if price.witness < 0 or dual.given[price.witness].is_gone or side * price.value > 0:
                continue
            work.record(undo_tighten_row, row).side = side
            work.set_bounds(row, bound_at(limits, side), bound_at(limits, side))
            # What its columns imply may rest on the sign that the row itself gave its price.
            for p in range(work.lines[row].length):
                dual.given[work.lines[row].entries[p].index].is_gone = True
    return 0


cdef void undo_tighten_row(const Step* step, Point* point) noexcept nogil:
    if point.place[step.variable] != BASIC:
        point.place[step.variable] = step.side
