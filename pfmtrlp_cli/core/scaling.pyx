"""Units for the rows and columns in which the entries of A, the bounds and c are about one."""

cimport cython
from libc.math cimport INFINITY, exp2, fabs, frexp, isfinite, ldexp, log2, sqrt

from pfmtrlp_cli.core.lp cimport Lp, new_lp
from pfmtrlp_cli.core.memory cimport Arena, double_array, read_doubles
from pfmtrlp_cli.core.sparse cimport Matrix, new_matrix

import numpy as np

# Units spread by one row with each pass. Over-relaxation by this factor does in twelve passes what
# forty plain ones would.
cdef double RELAXATION = 1.7
# These passes serve presolve and the simplex method. The interior method makes more of its own.
cdef int PASSES = 4
# Real coefficients seldom differ this much within both a row and a column. What does, such as 6e-17
# written for cos(π/2), has no say in the units.
cdef double DUST = 1e-9
# A bound such as 1e15 stands for "none". Measured from one this far away, a value keeps only the
# seven digits that it needs.
cdef double FAR = 1e9
# Units alone can make a bound large, so it must also be this many times a typical one when scaled.
cdef double ABOVE_TYPICAL = 1e6
# No unit is further from one than this power of two, so that scaled numbers stay finite.
cdef enum:
    MOST_EXPONENT = 300


@cython.final
cdef class Scaled:
    """A problem in such units. All are powers of two, so scaling rounds nothing.

    `lp` is the problem, and `near` is the same without its far bounds, or `lp` itself if it has
    none. `units` are what one unit of each variable is worth in the user's units, and
    `objective_unit` is that for the objective. It is negative for a maximisation.
    """

    def __init__(self, problem):
        cdef Matrix A = Matrix.of(problem.A)
        cdef int j, k, p, m = A.rows, n = A.columns
        cdef Lp lp = new_lp(A, 0.0)
        if self.arena is not None:
            raise TypeError("a scaled problem cannot be changed")
        self.arena = Arena()
        self.unit = self.arena.doubles(n + m)
        read_doubles(problem.c, lp.cost, n)
        read_doubles(problem.lower, lp.lower, n)
        read_doubles(problem.upper, lp.upper, n)
        read_doubles(problem.row_lower, lp.lower + n, m)
        read_doubles(problem.row_upper, lp.upper + n, m)

        cdef double* unit = self.unit
        equilibrate(A, PASSES, unit + n, unit)
        for j in range(n):
            lp.cost[j] *= unit[j]
            for p in range(A.start[j], A.start[j + 1]):
                A.value[p] *= unit[j] * unit[n + A.index[p]]
        for k in range(n, n + m):
            unit[k] = 1 / unit[k]

        cdef Lp near = without_far_bounds(lp, unit)
        cdef double* work = self.arena.doubles(2 * (n + m))
        for k in range(n + m):
            work[2 * k], work[2 * k + 1] = near.lower[k] / unit[k], near.upper[k] / unit[k]
        cdef double size = typical(work, 2 * (n + m))
        cdef double price = problem.sense * typical(lp.cost, n)
        self.arena.release(work)
        for k in range(n + m):
            unit[k] *= size
        self.objective_unit = price * size
        cdef double offset = problem.offset / self.objective_unit
        put_in_units(lp, unit, price, offset)
        if near is not lp:
            put_in_units(near, unit, price, offset)
        self.lp, self.near = lp, near

    @property
    def units(self):
        return double_array(self.unit, self.lp.n + self.lp.m)


def equilibrated(Matrix A not None, int passes):
    """Powers of two for the rows and for the columns to be multiplied by."""
    cdef Arena arena = Arena()
    cdef double* rows = arena.doubles(A.rows)
    cdef double* columns = arena.doubles(A.columns)
    equilibrate(A, passes, rows, columns)
    return double_array(rows, A.rows), double_array(columns, A.columns)


cdef int equilibrate(Matrix A, int passes, double* rows, double* columns) except -1:
    """Factors that bring the geometric means to one, and then the 2-norms halfway there."""
    cdef Arena arena = Arena()
    cdef Matrix logs = logarithms(A)
    cdef int i, j, p, turn, m = A.rows, n = A.columns
    cdef double* row_logs = arena.doubles(m)
    cdef double* column_logs = arena.doubles(n)
    cdef double* row_counts = arena.doubles(m)
    cdef double* sums = arena.doubles(m)
    cdef double total, factor
    with nogil:
        for j in range(n):
            columns[j] = 0
            for p in range(logs.start[j], logs.start[j + 1]):
                column_logs[j] += logs.value[p]
                row_logs[logs.index[p]] += logs.value[p]
                row_counts[logs.index[p]] += 1
        for i in range(m):
            rows[i], sums[i] = 0, row_logs[i]
        for turn in range(passes):
            factor = RELAXATION if 0 < turn < passes - 1 else 1.0
            for i in range(m):
                rows[i] -= factor * (rows[i] + sums[i] / max(row_counts[i], 1.0))
                sums[i] = row_logs[i]
            for j in range(n):
                total = column_logs[j]
                for p in range(logs.start[j], logs.start[j + 1]):
                    total += rows[logs.index[p]]
                total /= max(logs.start[j + 1] - logs.start[j], 1)
                columns[j] -= factor * (columns[j] + total)
                for p in range(logs.start[j], logs.start[j + 1]):
                    sums[logs.index[p]] += columns[j]
        halve_norms(A, rows, columns, sums)
    return 0


cdef Matrix logarithms(Matrix A):
    """log₂|a| for the entries that are not dust."""
    cdef Matrix logs = new_matrix(A.rows, A.columns, A.start[A.columns])
    cdef double* in_row = logs.arena.doubles(A.rows)
    cdef double in_column, size, last_size = 1, last_log = 0
    cdef int j, p, count = 0
    for p in range(A.start[A.columns]):
        in_row[A.index[p]] = max(in_row[A.index[p]], fabs(A.value[p]))
    for j in range(A.columns):
        in_column = 0
        for p in range(A.start[j], A.start[j + 1]):
            in_column = max(in_column, fabs(A.value[p]))
        for p in range(A.start[j], A.start[j + 1]):
            size = fabs(A.value[p])
            if size > DUST * min(in_column, in_row[A.index[p]]):
                if size != last_size:
                    last_size, last_log = size, log2(size)
                logs.index[count], logs.value[count] = A.index[p], last_log
                count += 1
        logs.start[j + 1] = count
    return logs


cdef void halve_norms(Matrix A, double* rows, double* columns, double* squares) noexcept nogil:
    """From exponents to powers of two, with each 2-norm's logarithm halved on the way."""
    cdef int i, j, p
    cdef double total, entry, column
    for i in range(A.rows):
        rows[i], squares[i] = factor_of(rows[i]), 0
    for j in range(A.columns):
        total, column = 0, factor_of(columns[j])
        for p in range(A.start[j], A.start[j + 1]):
            entry = A.value[p] * rows[A.index[p]] * column
            total += entry * entry
            squares[A.index[p]] += entry * entry
        columns[j] = power_of_two(column / fourth_root(total))
    for i in range(A.rows):
        rows[i] = power_of_two(rows[i] / fourth_root(squares[i]))


cdef inline double factor_of(double exponent) noexcept nogil:
    return exp2(min(max(exponent, -<double>MOST_EXPONENT), <double>MOST_EXPONENT))


cdef inline double fourth_root(double square) noexcept nogil:
    return sqrt(sqrt(square)) if 0 < square < INFINITY else 1.0


cdef double power_of_two(double size) noexcept nogil:
    """The nearest one in the logarithm."""
    cdef int exponent = 0
    cdef double fraction = frexp(size, &exponent)
    exponent -= fraction * fraction < 0.5
    return ldexp(1.0, min(max(exponent, -<int>MOST_EXPONENT), <int>MOST_EXPONENT))


cdef double typical(const double* values, int count) noexcept nogil:
    """The power of two nearest to the median size of the finite, nonzero values."""
    cdef int[2 * MOST_EXPONENT + 1] counts
    cdef int k, exponent = 0, total = 0
    for k in range(2 * MOST_EXPONENT + 1):
        counts[k] = 0
    for k in range(count):
        if values[k] != 0 and isfinite(values[k]):
            frexp(power_of_two(fabs(values[k])), &exponent)
            counts[exponent - 1 + MOST_EXPONENT] += 1
            total += 1
    if total == 0:
        return 1.0
    total, k = (total + 1) // 2, 0
    while total > counts[k]:
        total, k = total - counts[k], k + 1
    return ldexp(1.0, k - MOST_EXPONENT)


cdef Lp without_far_bounds(Lp lp, const double* unit):
    """`lp` has the user's bounds."""
    cdef int k, count = lp.n + lp.m
    cdef bint any_far = False
    for k in range(count):
        any_far |= is_far(-lp.lower[k], lp, k) or is_far(lp.upper[k], lp, k)
    if not any_far:
        return lp
    cdef double least = ABOVE_TYPICAL * median_bound(lp, unit)
    cdef Lp near = new_lp(lp.A, 0.0)
    any_far = False
    for k in range(count):
        near.cost[k], near.lower[k], near.upper[k] = lp.cost[k], lp.lower[k], lp.upper[k]
        if is_far(-lp.lower[k], lp, k) and -lp.lower[k] >= least * unit[k]:
            near.lower[k], any_far = -INFINITY, True
        if is_far(lp.upper[k], lp, k) and lp.upper[k] >= least * unit[k]:
            near.upper[k], any_far = INFINITY, True
    return near if any_far else lp


cdef inline bint is_far(double outwards, Lp lp, int k) noexcept nogil:
    return FAR <= outwards < INFINITY and lp.upper[k] - lp.lower[k] >= FAR


cdef double median_bound(Lp lp, const double* unit) except -1:
    """Most bounds may stand for "none", but with the same number, which counts once."""
    sizes = np.abs(np.concatenate([lp.lower_bounds, lp.upper_bounds]))
    given = (sizes > 0) & (sizes < INFINITY)
    scaled = (sizes / np.tile(double_array(unit, lp.n + lp.m), 2))[given]
    return np.quantile(scaled[np.unique(sizes[given], return_index=True)[1]], 0.5, method="lower")


cdef void put_in_units(Lp lp, const double* unit, double price, double offset) noexcept nogil:
    cdef int k
    for k in range(lp.n + lp.m):
        lp.cost[k] = lp.cost[k] / price + 0.0
        lp.lower[k], lp.upper[k] = lp.lower[k] / unit[k], lp.upper[k] / unit[k]
    lp.offset = offset
