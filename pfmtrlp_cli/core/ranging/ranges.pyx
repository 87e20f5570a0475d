"""How far one cost or one right-hand side can move before the basis stops being optimal.

A basic column's cost takes a ratio test on its row of the tableau, and a binding row one on its
column. The others need no solve.
"""

cimport cython
from libc.math cimport INFINITY, NAN, fabs
from libc.stdint cimport int8_t, uint32_t

from pfmtrlp_cli.core.crossover.tableau cimport FALLS, RISES, Tableau, dual_excess, primal_excess
from pfmtrlp_cli.core.crossover.values cimport find_basic_prices, find_basic_values
from pfmtrlp_cli.core.lp cimport AT_UPPER, BASIC, Lp
from pfmtrlp_cli.core.lu.updates cimport Sparse
from pfmtrlp_cli.core.memory cimport double_array
from pfmtrlp_cli.core.watch cimport Watch

# In the scaled problem, a smaller entry of the tableau may be rounding error, and limits nothing.
cdef double LEAST_ENTRY = 1e-11
# So may one below this share of the largest in its row or column.
cdef double LEAST_SHARE = 1e-14
# A value this near to its bound is on it, and a reduced cost this small is zero.
cdef double NEGLIGIBLE = 1e-12
# A basis with a larger violation is not optimal, whatever the point that came with it.
cdef double LARGEST_VIOLATION = 1e-6
# An end that is this share of the number it was found from is zero, but for rounding.
cdef double CANCELLED = 1e-14


# How far a number can fall and rise.
cdef struct Reach:
    double down, up


@cython.final
cdef class Ranges:
    """They mean something only if the basis `is_optimal`."""

    def __cinit__(self, Lp lp not None, places, Watch watch not None):
        if lp.A is None:
            raise TypeError("the problem has not been built")
        cdef Tableau tableau = Tableau(lp, watch)
        cdef const int8_t* place = tableau.arena.flags_from(places, lp.n + lp.m)
        self.tableau = tableau
        self.below = tableau.arena.doubles(lp.n + lp.m)
        self.above = tableau.arena.doubles(lp.n + lp.m)
        with nogil:
            self.is_optimal = (
                stand_at(tableau, place)
                and find_basic_values(tableau)
                and find_basic_prices(tableau)
                and clear_noise(self)
            )

    def of_costs(self):
        """The low and the high end for each column."""
        cdef Tableau tableau = optimal(self)
        cdef double* ends = tableau.arena.doubles(2 * <Py_ssize_t>tableau.n)
        cdef Py_ssize_t j
        with nogil:
            for j in range(tableau.n):
                range_cost(tableau, <int>j, ends + 2 * j)
        return double_array(ends, 2 * <Py_ssize_t>tableau.n).reshape(-1, 2)

    def of_rows(self):
        """Each row's right-hand side, and its ends. That is the nearer bound, or NaN for none."""
        cdef Tableau tableau = optimal(self)
        cdef double* rhs = tableau.arena.doubles(tableau.m)
        cdef double* ends = tableau.arena.doubles(2 * <Py_ssize_t>tableau.m)
        cdef Py_ssize_t i
        with nogil:
            for i in range(tableau.m):
                range_row(self, tableau.n + <int>i, rhs + i, ends + 2 * i)
        pairs = double_array(ends, 2 * <Py_ssize_t>tableau.m).reshape(-1, 2)
        return double_array(rhs, tableau.m), pairs


cdef Tableau optimal(Ranges self):
    if not self.is_optimal:
        raise ValueError("the basis is not optimal")
    return self.tableau


cdef int stand_at(Tableau tableau, const int8_t* place) except -1 nogil:
    """Returns whether the places are a basis."""
    cdef int k, basics = 0
    for k in range(tableau.n + tableau.m):
        tableau.position[k] = 0 if place[k] == BASIC else -1
        tableau.x[k] = tableau.lp.upper[k] if place[k] == AT_UPPER else tableau.lp.lower[k]
        if fabs(tableau.x[k]) == INFINITY:
            tableau.x[k] = 0
        basics += place[k] == BASIC
    if basics != tableau.m:
        return False
    tableau.factor()
    for k in range(tableau.m):
        if place[tableau.basis[k]] != BASIC:
            return False
    return True


cdef int spread_noise(Tableau tableau) except -1 nogil:
    """Add to each basic value's noise what that of the rows does to it, with random weights.

    A value that should be zero may be the difference of large ones, several rows away.
    """
    cdef double* noise = tableau.x_noise
    cdef double* errors = tableau.arena.doubles(tableau.m)
    cdef uint32_t seed = 0
    cdef int p
    for p in range(tableau.m):
        seed = 1664525 * seed + 1013904223
        errors[p] = noise[tableau.n + p] * (seed / 2147483648.0 - 1)
    tableau.inverse.solve(errors)
    for p in range(tableau.m):
        noise[tableau.basis[p]] += fabs(errors[p])
    return 0


cdef int clear_noise(Ranges self) except -1 nogil:
    """Make zero the distances and reduced costs that are. Returns whether the basis is optimal."""
    cdef double* x = self.tableau.x
    cdef double* z = self.tableau.z
    cdef double x_noise, z_noise
    cdef int k
    spread_noise(self.tableau)
    for k in range(self.tableau.n + self.tableau.m):
        x_noise, z_noise = self.tableau.x_noise[k], self.tableau.z_noise[k]
        if not primal_excess(self.tableau, k) <= LARGEST_VIOLATION + x_noise:
            return False
        if not dual_excess(self.tableau, k) <= LARGEST_VIOLATION + z_noise:
            return False
        self.below[k] = x[k] - self.tableau.lp.lower[k]
        self.above[k] = self.tableau.lp.upper[k] - x[k]
        if self.tableau.position[k] >= 0:
            self.below[k] = beyond(self.below[k], NEGLIGIBLE + x_noise)
            self.above[k] = beyond(self.above[k], NEGLIGIBLE + x_noise)
        if dual_excess(self.tableau, k) > 0 or fabs(z[k]) <= NEGLIGIBLE + z_noise:
            z[k] = 0
    return True


cdef inline double beyond(double value, double noise) noexcept nogil:
    return value if value > noise else 0.0


cdef int range_cost(Tableau tableau, int j, double* ends) except -1 nogil:
    cdef Reach reach = Reach(INFINITY, INFINITY)
    cdef double least
    cdef int p
    if tableau.position[j] < 0:
        keep_sign(&reach, tableau, j, 1.0)
    else:
        tableau.find_row(tableau.position[j])
        least = least_entry(&tableau.row)
        for p in range(tableau.row.count):
            if fabs(tableau.row.value[p]) > least:
                keep_sign(&reach, tableau, tableau.row.index[p], -tableau.row.value[p])
    set_ends(ends, tableau.lp.cost[j], reach)
    return 0


cdef inline void keep_sign(Reach* reach, Tableau tableau, int k, double rate) noexcept nogil:
    """Of a nonbasic variable's reduced cost, which changes at this rate."""
    cdef double below = tableau.z[k] if tableau.freedom[k] & RISES else INFINITY
    cdef double above = -tableau.z[k] if tableau.freedom[k] & FALLS else INFINITY
    keep_within(reach, below, above, rate)


cdef int range_row(Ranges self, int k, double* rhs, double* ends) except -1 nogil:
    """The other bound of a ranged row stays where it is."""
    cdef double lower = self.tableau.lp.lower[k], upper = self.tableau.lp.upper[k]
    cdef bint is_lower = self.below[k] <= self.above[k]
    rhs[0], ends[0], ends[1] = lower if is_lower else upper, -INFINITY, INFINITY
    if lower == -INFINITY and upper == INFINITY:
        rhs[0] = NAN
    elif self.tableau.position[k] < 0:
        self.tableau.find_column(k)
        set_ends(ends, rhs[0], reach_of_column(self))
        if lower < upper:
            ends[is_lower] = min(ends[1], upper) if is_lower else max(ends[0], lower)
    elif lower == upper:
        ends[0] = ends[1] = rhs[0]
    else:  # The bound can come as far as the activity.
        ends[is_lower] = self.tableau.x[k] if min(self.below[k], self.above[k]) > 0 else rhs[0]
    return 0


cdef Reach reach_of_column(Ranges self) noexcept nogil:
    """Of the nonbasic variable whose column was found last."""
    cdef Reach reach = Reach(INFINITY, INFINITY)
    cdef const Sparse* column = &self.tableau.column
    cdef int p, basic
    cdef double least = least_entry(column)
    for p in range(column.count):
        if fabs(column.value[p]) > least:
            basic = self.tableau.basis[column.index[p]]
            keep_within(&reach, self.below[basic], self.above[basic], -column.value[p])
    return reach


cdef inline double least_entry(const Sparse* line) noexcept nogil:
    cdef double largest = 0
    cdef int p
    for p in range(line.count):
        largest = max(largest, fabs(line.value[p]))
    return max(LEAST_ENTRY, LEAST_SHARE * largest)


cdef inline void keep_within(Reach* reach, double below, double above, double rate) noexcept nogil:
    """A quantity that has so much room each way, and changes at this rate."""
    if rate < 0:
        below, above, rate = above, below, -rate
    if below < reach.down * rate:
        reach.down = below / rate
    if above < reach.up * rate:
        reach.up = above / rate


cdef inline void set_ends(double* ends, double value, Reach reach) noexcept nogil:
    cdef int side
    ends[0], ends[1] = value - reach.down, value + reach.up
    for side in range(2):
        if fabs(ends[side]) <= CANCELLED * fabs(value):
            ends[side] = 0
