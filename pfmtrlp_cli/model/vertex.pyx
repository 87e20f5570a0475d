"""How far a vertex is from optimal, in no units at all.

At a vertex zeros are exact. So each residual and each sign can be held against its own terms, with
no absolute tolerance. The errors are the relative changes to the data that would make the point
exact, and no rescaling of a row, a column or the objective changes them.
"""

from libc.float cimport DBL_MIN
from libc.math cimport fabs

from pfmtrlp_cli.model.checked cimport Checked, checked, greater, lesser

# Some hundreds of rounding errors, which a long row can gather.
VERTEX_TOLERANCE = 1e-13


cdef struct Errors:
    double violation
    double misplaced


# How far a row or a column is inside each of its bounds, as a share of its own terms.
cdef struct Room:
    double above_lower
    double below_upper


def vertex_errors(problem, x, y, shift=None):
    """The largest violation of a row or bound, and the largest misplaced multiplier.

    A multiplier is misplaced unless it is zero, or its row or column is on the bound that its
    sign calls for. Without y, only the violation is measured.
    """
    cdef Checked lp = checked(problem)
    cdef const double* values = lp.vector("x", x, lp.n)
    cdef const double* prices = lp.vector_or_zeros("y", y)
    cdef const double* moved = lp.vector_or_zeros("shift", shift)
    cdef double* activity = lp.zeros(lp.m)
    cdef double* terms = lp.zeros(lp.m)
    cdef Errors errors = Errors(0, 0)
    with nogil:
        lp.add_row_sums(values, activity, terms)
        judge_rows(lp, activity, terms, prices, moved, &errors)
        judge_columns(lp, values, prices, &errors)
    return errors.violation, 0.0 if y is None else errors.misplaced


cdef void judge_rows(
    Checked lp,
    const double* activity,
    const double* terms,
    const double* y,
    const double* shift,
    Errors* errors,
) noexcept nogil:
    cdef Py_ssize_t i
    cdef Room room
    cdef double size
    for i in range(lp.m):
        size = terms[i] + DBL_MIN + fabs(shift[i])
        room.above_lower = (activity[i] - (lp.row_lower[i] + shift[i])) / size
        room.below_upper = (lp.row_upper[i] + shift[i] - activity[i]) / size
        judge(room, lp.sense * y[i], fabs(y[i]), errors)


cdef void judge_columns(
    Checked lp, const double* x, const double* y, Errors* errors
) noexcept nogil:
    cdef Py_ssize_t j, p
    cdef Room room
    cdef double size, term, priced, terms
    for j in range(lp.n):
        priced = terms = 0
        for p in range(lp.start[j], lp.start[j + 1]):
            term = lp.value[p] * y[lp.row[p]]
            priced += term
            terms += fabs(term)
        size = fabs(x[j]) + DBL_MIN
        room = Room((x[j] - lp.lower[j]) / size, (lp.upper[j] - x[j]) / size)
        judge(room, lp.sense * (lp.c[j] - priced), fabs(lp.c[j]) + terms, errors)


cdef inline void judge(Room room, double multiplier, double terms, Errors* errors) noexcept nogil:
    cdef double outside = -lesser(room.above_lower, room.below_upper)
    cdef double distance = fabs(room.above_lower if multiplier > 0 else room.below_upper)
    cdef double share = fabs(multiplier) / (terms + DBL_MIN)
    errors.violation = greater(lesser(outside, 1), errors.violation)
    errors.misplaced = greater(lesser(share, distance), errors.misplaced)
