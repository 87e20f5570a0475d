"""How far a pair x, y is from optimal, in no units at all.

Each residual and each sign is held against its own terms. The errors are thus the relative changes
to the data that would make the pair exact, and no rescaling of a row, a column or the objective
changes them. A place is the number of a row, or that of a column plus the number of rows.
"""

cimport cython
from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, fabs

from pfmtrlp_cli.model.checked cimport Checked, checked, lesser, note
from pfmtrlp_cli.model.sums cimport Sum, add, add_product, total


@cython.final
cdef class Errors:
    """Each is NaN if any number that it rests on is."""

    # The largest violation of a row or bound.
    cdef readonly double violation
    # The largest multiplier that is neither zero nor on the bound that its sign calls for.
    cdef readonly double misplaced
    # The largest multiplier of a basic variable, or distance of another from where it may rest.
    cdef readonly double off_basis
    cdef readonly Py_ssize_t violation_at, misplaced_at, off_basis_at
    # How far all residuals together could move the objective, and what that is held against.
    cdef readonly double objective_doubt, objective_size, objective_terms


# One row or column.
cdef struct Variable:
    Py_ssize_t place
    double value, size
    double above_lower, below_upper
    double multiplier, multiplier_size
    double reach  # the value up to which its reduced cost may have to be believed
    int is_basic  # or -1 without a basis


def own_errors(problem, x, y=None, shift=None, basis=None):
    """For the problem with b + shift. Without y, only `violation` means anything."""
    cdef Checked lp = checked(problem)
    cdef const double* values = lp.vector("x", x, lp.n)
    cdef const double* prices = lp.vector_or_zeros("y", y)
    cdef const double* moved = lp.vector_or_zeros("shift", shift)
    cdef const unsigned char* is_basic = NULL
    if basis is not None:
        is_basic = lp.mask("basis", basis, lp.n + lp.m)
    cdef Sum* rows = <Sum*>lp.zeros(3 * lp.m)
    cdef Errors errors = Errors.__new__(Errors)
    with nogil:
        lp.add_precise_row_sums(values, rows)
        judge_rows(lp, rows, prices, moved, is_basic, errors)
        judge_columns(lp, rows, values, prices, is_basic, errors)
    return errors


cdef void judge_rows(
    Checked lp,
    const Sum* rows,
    const double* y,
    const double* shift,
    const unsigned char* is_basic,
    Errors errors,
) noexcept nogil:
    cdef Variable row
    cdef Py_ssize_t i
    cdef Sum activity
    for i in range(lp.m):
        activity = rows[i]
        add(&activity, -shift[i])
        row.place, row.value, row.size = i, total(&activity), activity.size
        row.above_lower = activity.leading - lp.row_lower[i] + activity.rest
        row.below_upper = lp.row_upper[i] - activity.leading - activity.rest
        row.multiplier, row.multiplier_size, row.reach = lp.sense * y[i], fabs(y[i]), row.size
        row.is_basic = -1 if is_basic == NULL else is_basic[lp.n + i] != 0
        judge(&row, errors)


cdef void judge_columns(
    Checked lp,
    const Sum* rows,
    const double* x,
    const double* y,
    const unsigned char* is_basic,
    Errors errors,
) noexcept nogil:
    """A column's reach is the value at which it would match all the terms of one of its rows."""
    cdef Variable column
    cdef Py_ssize_t j, p
    cdef Sum reduced, objective = Sum(0, 0, 0)
    cdef double least_cost = INFINITY
    for j in range(lp.n):
        reduced, column.reach = Sum(lp.c[j], 0, fabs(lp.c[j])), INFINITY
        for p in range(lp.start[j], lp.start[j + 1]):
            if y[lp.row[p]] != 0 or lp.value[p] != lp.value[p]:
                add_product(&reduced, -lp.value[p], y[lp.row[p]])
            if 0 < rows[lp.row[p]].size < column.reach * fabs(lp.value[p]):
                column.reach = rows[lp.row[p]].size / fabs(lp.value[p])
        column.reach = fabs(x[j]) if column.reach == INFINITY else column.reach
        column.place, column.value, column.size = lp.m + j, x[j], fabs(x[j])
        column.above_lower, column.below_upper = x[j] - lp.lower[j], lp.upper[j] - x[j]
        column.multiplier, column.multiplier_size = lp.sense * total(&reduced), reduced.size
        column.is_basic = -1 if is_basic == NULL else is_basic[j] != 0
        judge(&column, errors)
        add(&objective, lp.c[j] * x[j])
        if lp.c[j] != 0 and column.reach > 0:
            least_cost = min(least_cost, fabs(lp.c[j]) * column.reach)
    # An optimum of zero is held against the least that any one cost could add to it.
    errors.objective_size = max(fabs(total(&objective)), least_cost if least_cost < INFINITY else 0)
    errors.objective_terms = objective.size


cdef inline void judge(const Variable* v, Errors errors) noexcept nogil:
    cdef double size = v.size + DBL_MIN, room = lesser(v.above_lower, v.below_upper)
    cdef double distance = fabs(v.above_lower if v.multiplier > 0 else v.below_upper)
    cdef double share = fabs(v.multiplier) / (v.multiplier_size + DBL_MIN)
    note(lesser(-room / size, 1), v.place, &errors.violation, &errors.violation_at)
    note(lesser(share, distance / size), v.place, &errors.misplaced, &errors.misplaced_at)
    errors.objective_doubt += fabs(v.multiplier) * lesser(distance, v.reach)
    if v.is_basic == 0:  # it rests on a bound, or at zero between them
        share = lesser(lesser(fabs(v.above_lower), fabs(v.below_upper)), fabs(v.value)) / size
    if v.is_basic >= 0:
        note(share, v.place, &errors.off_basis, &errors.off_basis_at)
