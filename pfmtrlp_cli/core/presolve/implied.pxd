from libc.math cimport INFINITY, fabs

from pfmtrlp_cli.core.presolve.lines cimport Line
from pfmtrlp_cli.core.presolve.workspace cimport Variable, Workspace, bound_at, side_times


# The least or the most that a sum can be: its finite terms, their size, and a count of the others.
cdef struct Extreme:
    double total, terms
    int infinite


cdef struct Activity:
    Extreme least, most
    double largest_entry


cdef int use_implied_bounds(Workspace work) except -1 nogil


cdef inline void add_term(Extreme* extreme, double term) noexcept nogil:
    if fabs(term) < INFINITY:
        extreme.total += term
        extreme.terms += fabs(term)
    else:
        extreme.infinite += 1


cdef inline void measure(
    const Line* line, const Variable* variables, Activity* activity
) noexcept nogil:
    cdef Extreme least = Extreme(0, 0, 0), most = Extreme(0, 0, 0)
    cdef double one, other, largest = 0
    cdef int p
    for p in range(line.length):
        one = line.entries[p].value * variables[line.entries[p].index].lower
        other = line.entries[p].value * variables[line.entries[p].index].upper
        add_term(&least, min(one, other))
        add_term(&most, max(one, other))
        largest = max(largest, fabs(line.entries[p].value))
    activity.least, activity.most, activity.largest_entry = least, most, largest


cdef inline double implied_bound(
    const Variable* limits, const Activity* activity, const Variable* variable, double entry,
    int side, double* terms
) noexcept nogil:
    """What the `limits` of a sum imply for a variable in it. `terms` gets the size of the rest."""
    cdef int sum_side = side_times(side, entry)
    cdef const Extreme* rest = &activity.least if sum_side > 0 else &activity.most
    cdef double own = entry * bound_at(variable, -side)
    if rest.infinite > (fabs(own) == INFINITY):
        terms[0] = 0
        return side * INFINITY
    terms[0] = rest.terms / fabs(entry)
    cdef double others = rest.total if rest.infinite else rest.total - own
    return (bound_at(limits, sum_side) - others) / entry
