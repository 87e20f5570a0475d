"""How far a point is from optimal in the user's units, for a solver to stop on."""

from libc.float cimport DBL_MIN
from libc.math cimport fabs

from pfmtrlp_cli.model.checked cimport Checked, checked, greater, lesser
from pfmtrlp_cli.model.sums cimport Sum, add, total

# The terms of a sum count this much beside its right-hand side, to allow for their rounding.
cdef double WEIGHT_OF_TERMS = 1e-4
# A bound this many times further away than x is large has no multiplier.
cdef double OUT_OF_REACH = 1e6


cdef struct Worst:
    double absolute, relative, own
    Sum gap


def point_errors(problem, x, y, shift=None):
    """For b + shift: the largest residual or product as it stands, the largest residual beside
    1 + |b| or 1 + |c|, the largest beside its own terms, and the relative gap. NaN stays NaN.
    """
    cdef Checked lp = checked(problem)
    cdef const double* values = lp.vector("x", x, lp.n)
    cdef const double* prices = lp.vector("y", y, lp.m)
    cdef const double* moved = lp.vector_or_zeros("shift", shift)
    cdef double* activity = lp.zeros(lp.m)
    cdef double* row_terms = lp.zeros(lp.m)
    cdef Worst worst = Worst(0, 0, 0, Sum(0, 0, 0))
    cdef Py_ssize_t i, j, p
    cdef double low, high, price, priced, terms, objective = lp.offset
    with nogil:
        lp.add_row_sums(values, activity, row_terms)
        for i in range(lp.m):
            low, high = lp.row_lower[i] + moved[i], lp.row_upper[i] + moved[i]
            price, terms = lp.sense * prices[i], row_terms[i] + fabs(moved[i])
            count(&worst, activity[i], terms, low, high, price, 0, fabs(price))
        for j in range(lp.n):
            priced = terms = 0
            for p in range(lp.start[j], lp.start[j + 1]):
                priced += lp.value[p] * prices[lp.row[p]]
                terms += fabs(lp.value[p] * prices[lp.row[p]])
            price, low, high = lp.sense * (lp.c[j] - priced), lp.lower[j], lp.upper[j]
            count(&worst, values[j], fabs(values[j]), low, high, price, fabs(lp.c[j]), terms)
            objective += lp.c[j] * values[j]
    gap = fabs(total(&worst.gap)) / (1 + fabs(objective))
    return worst.absolute, worst.relative, worst.own, gap


cdef inline void count(
    Worst* worst, double value, double terms, double lower, double upper, double price, double cost,
    double price_terms,
) noexcept nogil:
    """A row or a column, with its price or reduced cost."""
    cdef double inside = lesser(greater(value, lower), upper), miss = fabs(value - inside)
    cdef double bound = lower if price > 0 else upper
    cdef bint is_held = fabs(inside - bound) <= OUT_OF_REACH * (1 + fabs(inside))
    cdef double residual = 0 if is_held else fabs(price)
    cdef double product = fabs((inside - bound) * price) if is_held else residual
    add(&worst.gap, price * (value - bound if is_held else value))
    worst.absolute = greater(worst.absolute, greater(miss, product))
    worst.relative = greater(worst.relative, miss / (1 + fabs(inside) + WEIGHT_OF_TERMS * terms))
    worst.relative = greater(worst.relative, residual / (1 + cost + WEIGHT_OF_TERMS * price_terms))
    terms, price_terms = terms + DBL_MIN, cost + price_terms + DBL_MIN
    worst.own = greater(worst.own, miss / terms)
    worst.own = greater(worst.own, lesser(fabs(price) / price_terms, fabs(value - bound) / terms))
