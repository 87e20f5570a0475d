"""How far a pair x, y is from the KKT conditions, on the unscaled problem with slack columns.

The slacks and the bound multipliers s follow from x and y. Each slack is the value within its
bounds that comes closest to meeting its row. Each s is the reduced cost c − Aᵀy where a bound
allows that sign, and zero elsewhere, which leaves the reduced cost as the dual residual.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from pfmtrlp_cli.model.checked cimport Checked, checked, greater, lesser, max_norm, note
from pfmtrlp_cli.model.sums cimport Sum, add, total

# A bound this many times further away than x is large, such as 1e15 written for "none", gets no
# multiplier. Otherwise the rounding error of a reduced cost would count as a huge product.
cdef double OUT_OF_REACH = 1e6
# The terms of a sum excuse its residual only as far as their rounding goes. At a tolerance of 1e-6
# this allows 1e-10 of them. NETLIB's optima need 5e-11, and wrong line fits start at 8e-9.
cdef double WEIGHT_OF_TERMS = 1e-4
# No terms excuse a dual residual of a ten-thousandth of the largest cost. Powers of a date can be
# so large that they would.
cdef double MOST_EXCUSED = 100.0
# However small a cost is, it may not be ignored: a large volume can make it count. At a tolerance
# of 1e-6, the residuals that touch its column must be below a tenth of its terms.
cdef double TINY_COST = 1e-5
# Nor may a small coefficient, such as the trace of a metal that growth needs. At a tolerance of
# 1e-6, its row must be met to a hundredth of its terms.
cdef double TRACE = 1e4
# An x above this is no leftover of the interior method, so its tiny term is meant.
cdef double CLEARLY_NONZERO = 1e-3
# An entry this small beside the largest of its row is rounding dust, and no trace.
cdef double DUST = 1e-12


@cython.final
cdef class Optimality:
    """Each measure is NaN if any number that it rests on is."""

    # The largest residual, bound violation or complementarity product, in absolute terms.
    cdef readonly double kkt_error
    # The sum of the complementarity products.
    cdef readonly double gap
    # The largest row residual or bound violation, relative to 1 + |b| or 1 + |bound|.
    cdef readonly double primal_error
    # The largest dual residual, relative to 1 + |c|.
    cdef readonly double dual_error
    # |primal objective − dual objective| / (1 + |primal objective|).
    cdef readonly double objective_error
    # Where the largest errors are: a row, or a column plus the number of rows.
    cdef readonly Py_ssize_t primal_at, dual_at

    def __repr__(self):
        names = "kkt_error", "gap", "primal_error", "dual_error", "objective_error"
        return f"Optimality({', '.join([f'{name}={getattr(self, name)!r}' for name in names])})"


# The answer, and what has been found of it so far. The arrays of doubles have one for each row.
cdef struct Tally:
    const double* x
    const double* y
    const double* shift
    double* activity
    double* terms
    double* reached  # the value within the row's bounds that is nearest to its activity
    double* dual_residual
    double least_trace
    double largest_dual_size
    double kkt_error, gap, primal_error, dual_error, objective
    Py_ssize_t place, primal_at, dual_at
    Sum difference  # primal minus dual objective, from small parts so that nothing large cancels


def measure(problem, x, y, shift=None):
    """Measure x and y against the problem with b + shift in place of b."""
    cdef Checked lp = checked(problem)
    cdef Tally tally
    tally.x, tally.y = lp.vector("x", x, lp.n), lp.vector("y", y, lp.m)
    tally.shift = lp.vector_or_zeros("shift", shift)
    tally.activity, tally.terms = lp.zeros(lp.m), lp.zeros(lp.m)
    tally.reached, tally.dual_residual = lp.zeros(lp.m), lp.zeros(lp.m)
    tally.kkt_error = tally.gap = tally.primal_error = tally.dual_error = 0
    tally.objective, tally.difference = lp.offset, Sum(0, 0, 0)
    tally.place = tally.primal_at = tally.dual_at = 0
    with nogil:
        reach_rows(lp, &tally)
    tally.least_trace = least_trace(lp, &tally)
    tally.largest_dual_size = MOST_EXCUSED * (1 + max_norm(lp.c, lp.n))
    with nogil:
        measure_rows(lp, &tally)
        measure_columns(lp, &tally)

    cdef Optimality errors = Optimality.__new__(Optimality)
    errors.kkt_error, errors.gap = tally.kkt_error, tally.gap
    errors.primal_error, errors.dual_error = tally.primal_error, tally.dual_error
    errors.primal_at, errors.dual_at = tally.primal_at, tally.dual_at
    errors.objective_error = fabs(total(&tally.difference)) / (1 + fabs(tally.objective))
    return errors


cdef void reach_rows(Checked lp, Tally* tally) noexcept nogil:
    cdef Py_ssize_t i
    cdef double low, high
    lp.add_row_sums(tally.x, tally.activity, tally.terms)
    for i in range(lp.m):
        low, high = lp.row_lower[i] + tally.shift[i], lp.row_upper[i] + tally.shift[i]
        tally.reached[i] = lesser(greater(tally.activity[i], low), high)


cdef inline double trace_size(const Tally* tally, Py_ssize_t i) noexcept nogil:
    return TRACE * (fabs(tally.reached[i]) + tally.terms[i])


cdef double least_trace(Checked lp, const Tally* tally) except -1:
    """The size of the least trace, or infinity if there is none.

    A trace is a row of tiny terms although an x in it is clearly not zero. Its supply can pass
    through any other row, so those that are all but empty are held to the size of the least trace.
    """
    cdef double* largest = lp.zeros(lp.m)
    cdef double* largest_used = lp.zeros(lp.m)
    cdef double least = INFINITY
    cdef Py_ssize_t i, j, p
    with nogil:
        for j in range(lp.n):
            for p in range(lp.start[j], lp.start[j + 1]):
                i = lp.row[p]
                largest[i] = max(largest[i], fabs(lp.value[p]))
                if fabs(tally.x[j]) > CLEARLY_NONZERO:
                    largest_used[i] = max(largest_used[i], fabs(lp.value[p]))
        for i in range(lp.m):
            if trace_size(tally, i) < 1 and largest_used[i] > DUST * largest[i]:
                least = min(least, trace_size(tally, i))
    return least


cdef void measure_rows(Checked lp, Tally* tally) noexcept nogil:
    """A slack is a column too: its value is `reached`, its bounds the row's, its reduced cost y."""
    cdef Py_ssize_t i
    cdef double y, miss, size, bound
    for i in range(lp.m):
        tally.place = i
        y, miss = lp.sense * tally.y[i], tally.activity[i] - tally.reached[i]
        size = 1 + fabs(tally.reached[i]) + WEIGHT_OF_TERMS * tally.terms[i]
        count_violation(tally, miss, lesser(size, greater(trace_size(tally, i), tally.least_trace)))
        add(&tally.difference, y * miss)

        bound = (lp.row_lower[i] if y > 0 else lp.row_upper[i]) + tally.shift[i]
        size = 1 + 0 * y + WEIGHT_OF_TERMS * fabs(y)  # NaN for an infinite y
        tally.dual_residual[i] = count_reduced_cost(tally, y, size, tally.reached[i], bound)


cdef void measure_columns(Checked lp, Tally* tally) noexcept nogil:
    cdef Py_ssize_t j, p
    cdef double x, inside, cost, term, priced, terms, ignored, size, bound
    for j in range(lp.n):
        tally.place, x, cost = lp.m + j, tally.x[j], lp.sense * lp.c[j]
        inside = lesser(greater(x, lp.lower[j]), lp.upper[j])
        count_violation(tally, x - inside, 1 + fabs(inside))
        tally.objective += lp.c[j] * x

        priced = terms = ignored = 0
        for p in range(lp.start[j], lp.start[j + 1]):
            term = lp.value[p] * tally.y[lp.row[p]]
            priced += term
            terms += fabs(term)
            ignored += fabs(lp.value[p] * tally.dual_residual[lp.row[p]])
        priced *= lp.sense
        bound = lp.lower[j] if cost - priced > 0 else lp.upper[j]
        size = 1 + fabs(cost) + WEIGHT_OF_TERMS * terms
        ignored += fabs(count_reduced_cost(tally, cost - priced, size, x, bound))
        if cost != 0:
            ignored /= fabs(cost) + terms
            note(TINY_COST * ignored, tally.place, &tally.dual_error, &tally.dual_at)


cdef inline void count_violation(Tally* tally, double violation, double size) noexcept nogil:
    tally.kkt_error = greater(tally.kkt_error, fabs(violation))
    note(fabs(violation / size), tally.place, &tally.primal_error, &tally.primal_at)


cdef inline double count_reduced_cost(
    Tally* tally, double reduced_cost, double size, double value, double bound
) noexcept nogil:
    """`bound` is the one that its sign calls for. Returns the dual residual."""
    cdef bint is_supported = fabs(value - bound) <= OUT_OF_REACH * (1 + fabs(value))
    cdef double residual = 0 if is_supported else reduced_cost
    cdef double product = (value - bound if is_supported else 0) * reduced_cost
    size = lesser(size, tally.largest_dual_size)
    tally.kkt_error = greater(tally.kkt_error, greater(fabs(residual), fabs(product)))
    note(fabs(residual / size), tally.place, &tally.dual_error, &tally.dual_at)
    tally.gap += fabs(product)
    add(&tally.difference, product + residual * value)
    return residual
