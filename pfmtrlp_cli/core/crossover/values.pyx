"""The basic solution, refined with residuals in twice the precision.

So a violation that is left belongs to the basis, and is no error of the solves.
"""

from libc.math cimport fabs
from libc.string cimport memset

from pfmtrlp_cli.core.crossover.tableau cimport Tableau
from pfmtrlp_cli.core.lu.columns cimport Column, column_of

# The share of a sum's terms that rounding in the data can account for.
cdef double ROUNDING = 1e-14
# After a correction below this share of the solution, the next would be lost in rounding.
cdef double SETTLED = 1e-9
# Each solve gains as many digits as the first. A basis that needs more has next to none.
cdef int MOST_SOLVES = 5
# 2²⁷ + 1, which splits a double into halves whose products are exact.
cdef double SPLITTER = 134217729.0


cdef struct Sum:
    double high, low, terms


cdef int find_basic_values(Tableau tableau) except -1 nogil:
    """Returns whether the refinement has settled."""
    cdef int i, k, m = tableau.m, n = tableau.n
    cdef Sum* sums = <Sum*>tableau.arena.zeros(m, sizeof(Sum))
    cdef double* step = tableau.arena.doubles(m)
    cdef bint is_settled = False
    for k in range(n + m):
        if tableau.position[k] < 0:
            tableau.rest_at(k, tableau.nearest_rest(k))
            subtract_column(tableau, k, tableau.x[k], sums)
        else:
            tableau.x[k], tableau.freedom[k] = 0, 0
    cdef Sum* residuals = <Sum*>tableau.arena.zeros(m, sizeof(Sum))
    for _ in range(MOST_SOLVES):
        for i in range(m):
            residuals[i] = sums[i]
        for k in range(m):
            subtract_column(tableau, tableau.basis[k], tableau.x[tableau.basis[k]], residuals)
        for i in range(m):
            step[i] = residuals[i].high + residuals[i].low
        tableau.inverse.solve(step)
        is_settled = correct(tableau.x, tableau.basis, step, m)
        count_work(tableau)
        if is_settled:
            break
    for k in range(n + m):
        tableau.x_noise[k] = ROUNDING * (fabs(tableau.x[k]) if k < n else residuals[k - n].terms)
    tableau.arena.release(residuals)
    tableau.arena.release(step)
    tableau.arena.release(sums)
    return is_settled


cdef int find_basic_prices(Tableau tableau) except -1 nogil:
    """Returns whether the refinement has settled."""
    cdef int k, p, m = tableau.m, n = tableau.n
    cdef double* y = tableau.z + n
    cdef double* step = tableau.arena.doubles(m)
    cdef double term
    cdef bint is_settled = False
    memset(y, 0, m * sizeof(double))
    for turn in range(MOST_SOLVES):
        for p in range(m):
            k = tableau.basis[p]
            step[p] = reduced_cost(tableau, k) if turn else tableau.lp.cost[k]
        tableau.inverse.solve_transposed(step)
        is_settled = correct(y, tableau.lu.columns.rows, step, m)
        count_work(tableau)
        if is_settled:
            break
    for k in range(n):
        tableau.z[k], tableau.z_noise[k] = tableau.lp.cost[k], 0
        for p in range(tableau.lp.A.start[k], tableau.lp.A.start[k + 1]):
            term = tableau.lp.A.value[p] * y[tableau.lp.A.index[p]]
            tableau.z[k] -= term
            tableau.z_noise[k] += ROUNDING * fabs(term)
    for p in range(m):
        tableau.z[tableau.basis[p]] = 0
    tableau.arena.release(step)
    return is_settled


cdef inline int count_work(Tableau tableau) except -1 nogil:
    cdef double work = tableau.lp.A.start[tableau.n] + tableau.n + tableau.m
    return tableau.watch.tick(work + tableau.lu.work)


cdef bint correct(double* values, const int* index, const double* step, int m) noexcept nogil:
    """Returns whether the step was small."""
    cdef double size = 0, change = 0
    cdef int p
    for p in range(m):
        values[index[p]] += step[p]
        size += fabs(values[index[p]])
        change += fabs(step[p])
    return change - SETTLED * size <= 0


cdef inline void subtract_column(Tableau tableau, int k, double times, Sum* sums) noexcept nogil:
    cdef Column column = column_of(&tableau.lu.columns, k)
    cdef int p
    if times != 0:
        for p in range(column.count):
            add_product(&sums[column.index[p]], column.value[p], -times)


cdef inline double reduced_cost(Tableau tableau, int k) noexcept nogil:
    cdef Column column = column_of(&tableau.lu.columns, k)
    cdef Sum total = Sum(tableau.lp.cost[k], 0, 0)
    cdef int p
    for p in range(column.count):
        add_product(&total, column.value[p], -tableau.z[tableau.n + column.index[p]])
    return total.high + total.low


cdef inline void add_product(Sum* total, double a, double b) noexcept nogil:
    """Dekker's exact product, and Knuth's exact sum."""
    cdef double a_high = upper_half(a), b_high = upper_half(b)
    cdef double a_low = a - a_high, b_low = b - b_high, product = a * b
    cdef double error = a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low
    cdef double high = total.high + product
    cdef double added = high - total.high
    total.low += (total.high - (high - added)) + (product - added) + error
    total.high = high
    total.terms += fabs(product)


cdef inline double upper_half(double value) noexcept nogil:
    cdef double spread = SPLITTER * value
    return spread - (spread - value)
