"""Using a row to express one of its columns, whose bounds are implied, by the others."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t

from pfmtrlp_cli.core.lp cimport AT_LOWER, AT_UPPER, BASIC
from pfmtrlp_cli.core.presolve.implied cimport Activity, implied_bound, measure
from pfmtrlp_cli.core.presolve.lines cimport Entry, Line, find, twin_of
from pfmtrlp_cli.core.presolve.rows cimport inherit_bounds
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

# A sum this small beside its terms is zero but for the rounding of a few substitutions.
cdef double CANCELLED = 1e-14
# Between that share and this one, it might be rounding or a true entry, and is not formed at all.
cdef double DOUBTFUL = 1e-4
# The entries that a substitution may add beyond those that it removes. Up to here the factor
# does not grow, and there are fewer rows.
cdef int MOST_GROWTH = 10
# A row that has changed is measured again within a pass only if it has at most this many entries.
cdef int SHORT_ROW = 64


cdef enum Freshness:
    UNMEASURED
    FRESH
    STALE


cdef struct Measured:
    Activity activity
    Freshness freshness


cdef int substitute_doubleton(Workspace work, int row) except -1 nogil:
    """In an equation with two entries, the longer column takes over the other's bounds."""
    cdef Entry gone = work.lines[row].entries[0], kept = work.lines[row].entries[1]
    if work.lines[gone.index].length > work.lines[kept.index].length:
        gone, kept = kept, gone
    if fabs(gone.value) < SMALLEST_PIVOT * fabs(kept.value):
        gone, kept = kept, gone
    if fabs(gone.value) < SMALLEST_PIVOT * largest_entry(work.lines + gone.index):
        return 0
    if not is_worthwhile(work, row, gone.index, gone.value, 0):
        return 0
    inherit_bounds(work, kept.index, gone.index, -kept.value / gone.value, row, gone.value)
    return substitute(work, row, gone.index, gone.value)


cdef int substitute_free_columns(Workspace work) except -1 nogil:
    """One pass over the columns that their rows keep within their bounds.

    Those that add entries come last, so that they do not stand in the way of the others.
    """
    cdef Measured* activities = <Measured*>work.arena.zeros(work.m, sizeof(Measured))
    cdef int* waiting = work.arena.ints(work.columns_left)
    cdef int k, count = 0
    for k in range(work.n):
        if not work.variables[k].is_gone and is_implied_free(work, activities, k):
            if not try_column(work, activities, k, 0):
                waiting[count] = k
                count += 1
    for k in range(count):
        if is_implied_free(work, activities, waiting[k]):
            try_column(work, activities, waiting[k], MOST_GROWTH)
    work.arena.release(waiting)
    work.arena.release(activities)
    return 0


cdef int try_column(Workspace work, Measured* activities, int column, int growth) except -1 nogil:
    """Returns whether it was substituted."""
    cdef Entry pivot = choose_pivot(work, activities, column)
    cdef int p
    if pivot.index < 0 or not is_worthwhile(work, pivot.index, column, pivot.value, growth):
        return False
    for p in range(work.lines[column].length):
        activities[work.lines[column].entries[p].index - work.n].freshness = STALE
    substitute(work, pivot.index, column, pivot.value)
    return True


cdef inline Activity* activity_of(Workspace work, Measured* activities, int row) noexcept nogil:
    """NULL if it has to wait for the next pass."""
    cdef Measured* measured = activities + (row - work.n)
    if measured.freshness == STALE and work.lines[row].length > SHORT_ROW:
        return NULL
    if measured.freshness != FRESH:
        measure(work.lines + row, work.variables, &measured.activity)
        measured.freshness = FRESH
    return &measured.activity


cdef int is_implied_free(Workspace work, Measured* activities, int column) except -1 nogil:
    work.watch.tick(work.lines[column].length)
    if not is_implied(work, activities, column, AT_LOWER):
        return False
    return is_implied(work, activities, column, AT_UPPER)


cdef inline bint is_implied(
    Workspace work, Measured* activities, int column, int side
) noexcept nogil:
    """Whether some row, with the bounds of its other columns, implies this bound."""
    cdef Variable* variable = work.variables + column
    cdef Entry* entries = work.lines[column].entries
    cdef Activity* activity
    cdef Variable* limits
    cdef double implied, terms
    cdef int p
    if not has_bound(variable, side):
        return True
    for p in range(work.lines[column].length):
        limits = work.variables + entries[p].index
        if not has_bound(limits, side_times(side, entries[p].value)):
            continue
        activity = activity_of(work, activities, entries[p].index)
        if activity == NULL:
            continue
        implied = implied_bound(limits, activity, variable, entries[p].value, side, &terms)
        if side * (implied - bound_at(variable, side)) <= ROUNDING * terms:
            if is_pivot(entries[p].value, activity):
                return True
    return False


cdef inline bint is_pivot(double entry, const Activity* activity) noexcept nogil:
    return fabs(entry) >= SMALLEST_PIVOT * activity.largest_entry


cdef inline double largest_entry(const Line* line) noexcept nogil:
    cdef double largest = 0
    cdef int p
    for p in range(line.length):
        largest = max(largest, fabs(line.entries[p].value))
    return largest


cdef Entry choose_pivot(Workspace work, Measured* activities, int column) noexcept nogil:
    """The stable one in the shortest row, with its index −1 if there is none."""
    cdef Entry* entries = work.lines[column].entries
    cdef Entry best = Entry(-1, 0, 0)
    cdef Variable* row
    cdef Activity* activity
    cdef double smallest = SMALLEST_PIVOT * largest_entry(work.lines + column)
    cdef int p, length, shortest = work.n + 2
    for p in range(work.lines[column].length):
        row = work.variables + entries[p].index
        length = work.lines[entries[p].index].length + (row.lower < row.upper)
        if row.lower == -INFINITY and row.upper == INFINITY:
            continue
        if length < shortest and fabs(entries[p].value) >= smallest:
            activity = activity_of(work, activities, entries[p].index)
            if activity != NULL and is_pivot(entries[p].value, activity):
                best, shortest = entries[p], length
    return best


cdef int is_worthwhile(
    Workspace work, int row, int column, double pivot, int most_growth
) except -1 nogil:
    """Whether the substitution adds few entries, and rounds away no entry or cost."""
    cdef Line* across = work.lines + row
    cdef Line* down = work.lines + column
    cdef Entry* met
    cdef int p, q, target, other
    cdef double term, remainder, steps
    cdef int64_t growth = -across.length
    if work.variables[row].lower == work.variables[row].upper:
        growth -= down.length - 1
    for p in range(down.length):
        target, steps = down.entries[p].index, across.length
        if target == row:
            continue
        for q in range(across.length):
            other = across.entries[q].index
            if other == column:
                continue
            steps += min(work.lines[target].length, work.lines[other].length)
            met = find(work.lines, target, other)
            if met == NULL:
                growth += 1
                continue
            term = down.entries[p].value / pivot * across.entries[q].value
            remainder = fabs((met.value - term) / term)
            if CANCELLED < remainder < DOUBTFUL:
                return False
            growth -= remainder <= CANCELLED
        work.allowance -= steps
        work.watch.tick(steps)
        if growth > most_growth or work.allowance < 0:
            return False
    work.allowance -= across.length
    return work.allowance >= 0 and not work.swamps_costs(row, work.variables[column].cost / pivot)


cdef int substitute(Workspace work, int row, int column, double pivot) except -1 nogil:
    """Remove the row. The column then stands for the row's activity over the pivot.

    It has the bounds of that, so for an equation it is fixed and goes too.
    """
    cdef Variable* variable = work.variables + column
    cdef Variable* bounds = work.variables + row
    cdef Line* down = work.lines + column
    cdef int p
    cdef Step* step = work.record(undo_substitute, column)
    step.row, step.value = row, pivot
    work.matrix.erase(find(work.lines, row, column))
    work.remove(row)
    work.subtract_from_costs(row, variable.cost / pivot)
    for p in range(down.length):
        subtract_row(work, down.entries[p].index, row, down.entries[p].value / pivot)
    variable.bound_terms = bounds.bound_terms / fabs(pivot)
    work.set_bounds(
        column,
        bound_at(bounds, side_times(AT_LOWER, pivot)) / pivot,
        bound_at(bounds, side_times(AT_UPPER, pivot)) / pivot,
    )
    if variable.lower == variable.upper:
        work.fix_at(column, AT_LOWER)
    return 0


cdef int subtract_row(Workspace work, int target, int row, double factor) except -1 nogil:
    cdef Entry* entries = work.lines[row].entries
    cdef Entry* met
    cdef double term
    cdef int p
    for p in range(work.lines[row].length):
        term, met = factor * entries[p].value, find(work.lines, target, entries[p].index)
        if met == NULL:
            if term != 0:
                work.matrix.insert(target, entries[p].index, -term)
        elif fabs((met.value - term) / term) <= CANCELLED:
            work.matrix.erase(met)
        else:
            met.value -= term
            twin_of(work.lines, met).value = met.value
        work.touch(entries[p].index)
        work.touch(target)
    return 0


cdef void undo_substitute(const Step* step, Point* point) noexcept nogil:
    """The row takes the place and the price of the column, which becomes basic."""
    cdef int p, row = step.row, column = step.variable, place = point.place[column]
    cdef const Line* line = point.lines + row
    cdef double others = 0, pivot = step.value
    for p in range(line.length):
        others += line.entries[p].value * point.value[line.entries[p].index]
    point.value[row], point.price[row] = pivot * point.value[column], point.price[column] / pivot
    point.place[row] = side_times(place, pivot)
    point.value[column] -= others / pivot
    point.price[column], point.place[column] = 0, BASIC
