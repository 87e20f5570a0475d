"""The values and prices of one basis, and what keeps it from being optimal."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int8_t
from libc.string cimport memcpy

from pfmtrlp_cli.core.lp cimport AT_LOWER, AT_UPPER, AT_ZERO, BASIC, Lp
from pfmtrlp_cli.core.lu.factor cimport Lu
from pfmtrlp_cli.core.memory cimport Arena, double_array, flag_array
from pfmtrlp_cli.core.vertex.equations cimport Equations, Noise, dual_equations, primal_equations
from pfmtrlp_cli.core.vertex.rounding cimport Rounding
from pfmtrlp_cli.core.watch cimport Watch

from pfmtrlp_cli.core.vertex.equations import SingularError

# Refinement, and not the size of a pivot, decides whether a basis is too ill-conditioned: a pivot
# of 1e-17 may be an entry of A as it was given.
cdef double SINGULAR_BELOW = 0.0


@cython.final
cdef class Vertex:
    """A basis of `lp`, which is the problem of `rounding` or that with other bounds.

    The rows hold as Ax − r = `row_offsets`, the costs are c + `cost_offsets`, and a variable may
    pass its bounds by its `allowed_violation`. Row variables take the place of dependent columns,
    which `replaced` counts. Raises SingularError if the values or prices cannot be found.
    """

    cdef Arena arena
    cdef readonly Lp lp
    cdef Rounding rounding
    cdef Equations primal, dual
    cdef readonly int replaced, primal_faults, dual_faults
    cdef bint is_ready
    # For each variable
    cdef int8_t* place
    cdef double* v
    cdef double* d
    cdef double* violation
    # The sum of the sizes of the terms in each row of Ax − r, and in each column's reduced cost
    cdef double* terms_of_rows
    cdef double* terms_of_columns

    def __init__(
        self,
        Lp lp not None,
        places,
        Rounding rounding not None,
        Watch watch not None,
        row_offsets=None,
        cost_offsets=None,
        allowed_violation=None,
    ):
        if self.arena is not None:
            raise TypeError("a vertex cannot be changed")
        if rounding.scaled is None or lp.A is not rounding.scaled.lp.A:
            raise ValueError("the rounding is that of another problem")
        cdef Arena arena = Arena()
        cdef int m = lp.m, n = lp.n
        self.arena, self.lp, self.rounding = arena, lp, rounding
        self.place = arena.flags_from(places, n + m)
        self.v, self.d = arena.doubles(n + m), arena.doubles(n + m)
        self.violation = arena.doubles(n + m)
        self.terms_of_rows, self.terms_of_columns = arena.doubles(m), arena.doubles(n)
        cdef double* rows = NULL
        cdef double* costs = NULL
        cdef double* allowed = NULL
        if row_offsets is not None:
            rows = arena.doubles_from(row_offsets, m)
        if cost_offsets is not None:
            costs = arena.doubles_from(cost_offsets, n)
        if allowed_violation is not None:
            allowed = arena.doubles_from(allowed_violation, n + m)

        self.factor(watch)
        with nogil:
            self.find_values(rows)
            self.find_violations(allowed)
            self.find_prices(costs)
        self.is_ready = True

    @property
    def faults(self):
        """How many variables are beyond their bounds or would lower the objective by moving."""
        return self.primal_faults + self.dual_faults

    @property
    def places(self):
        return flag_array(self.place, self.count())

    @property
    def values(self):
        """One that is within rounding error of a bound is that bound."""
        return double_array(self.v, self.count())

    @property
    def reduced_costs(self):
        """Those of the rows are y. One that is within rounding error of zero is zero."""
        return double_array(self.d, self.count())

    @property
    def excess(self):
        """How far each variable is above its upper bound or, if negative, below its lower one."""
        return double_array(self.violation, self.count())

    @property
    def gain(self):
        """The reduced costs of the variables that are free to move downhill, and else zero."""
        cdef Arena arena = Arena()
        cdef int k, count = self.count()
        cdef double* gain = arena.doubles(count)
        for k in range(count):
            if self.can_gain(k):
                gain[k] = self.d[k]
        return double_array(gain, count)

    @property
    def row_terms(self):
        return double_array(self.terms_of_rows, self.count() - self.lp.n)

    @property
    def column_terms(self):
        return double_array(self.terms_of_columns, self.count() - self.lp.m)

    @property
    def cancellation(self):
        """How many times the terms of yᵀ(Ax − r) exceed the objective, or one of the user's units.

        Rounding x and y to double precision opens a duality gap of as many rounding errors.
        """
        cdef int k, count = self.count(), n = self.lp.n
        cdef double terms = 0, objective = self.lp.offset
        for k in range(n):
            objective += self.lp.cost[k] * self.v[k]
        for k in range(n, count):
            terms += fabs(self.d[k]) * self.terms_of_rows[k - n]
        return terms / (fabs(objective) + 1 / fabs(self.rounding.scaled.objective_unit))

    def in_users_units(self):
        """x within its bounds, y, and which variables are basic."""
        cdef Arena arena = Arena()
        cdef int k, count = self.count(), n = self.lp.n
        cdef double* point = arena.doubles(count)
        cdef int8_t* is_basic = arena.flags(count)
        cdef const double* unit = self.rounding.scaled.unit
        for k in range(n):
            point[k] = self.within_bounds(k, self.v[k]) * unit[k] + 0.0
        for k in range(n, count):
            point[k] = self.d[k] * self.rounding.scaled.objective_unit / unit[k] + 0.0
        for k in range(count):
            is_basic[k] = self.place[k] == BASIC
        x, y = double_array(point, n), double_array(point + n, count - n)
        return x, y, flag_array(is_basic, count).view(bool)

    def tableau_row(self, int k, double sign):
        """The prices y and reduced costs if the objective were `sign` times basic variable k."""
        cdef Arena arena = Arena()
        cdef int count = self.count(), n = self.lp.n
        if not (0 <= k < count and self.place[k] == BASIC):
            raise ValueError(f"variable {k} is not basic")
        cdef double* cost = arena.doubles(n)
        cdef double* d = arena.doubles(count)
        if k < n:
            cost[k] = sign
        else:
            d[k] = -sign
        # The GIL stays, since the factor and the sums serve one solve at a time.
        self.dual.solve(d + n, cost, NULL, Noise(self.rounding.of_matrix, NULL))
        y = double_array(d + n, count - n)
        self.read_reduced_costs(d)
        return y, double_array(d, count)

    def tableau_column(self, int k, double sign):
        """How all variables move when nonbasic variable k moves by `sign`."""
        cdef Arena arena = Arena()
        cdef int i, count = self.count(), n = self.lp.n
        if not (0 <= k < count and self.place[k] != BASIC):
            raise ValueError(f"variable {k} is not nonbasic")
        cdef double* step = arena.doubles(count)
        step[k] = sign
        self.primal.solve(step, step + n, NULL, Noise(self.rounding.of_matrix, NULL))
        for i in range(count - n):
            if self.place[n + i] == BASIC and fabs(self.primal.sums[i]) > self.primal.noise[i]:
                step[n + i] = self.primal.sums[i]
        return double_array(step, count)

    cdef int count(self) except -1:
        if not self.is_ready:
            raise TypeError("the vertex has not been computed")
        return self.lp.n + self.lp.m

    cdef int factor(self, Watch watch) except -1:
        cdef Lp lp = self.lp
        cdef int k, basics = 0
        cdef int* basis = self.arena.ints(lp.n + lp.m)
        for k in range(lp.n + lp.m):
            if not AT_LOWER <= self.place[k] <= AT_ZERO:
                raise ValueError(f"variable {k} has no valid place")
            if self.place[k] == BASIC:
                basis[basics] = k
                basics += 1
        if basics != lp.m:
            raise SingularError(f"{basics} variables are basic, and there are {lp.m} rows")
        cdef Lu lu = Lu(lp.A, watch)
        lu.singular_below = SINGULAR_BELOW
        with nogil:
            self.replaced = lu.factor(basis)
        if self.replaced:
            for k in range(lp.n + lp.m):
                if self.place[k] == BASIC:
                    self.place[k] = bound_nearest_zero(lp.lower[k], lp.upper[k])
            for k in range(lp.m):
                self.place[basis[k]] = BASIC
        self.primal = primal_equations(lp.A, lu, basis, watch)
        self.dual = dual_equations(lp.by_rows(), lu, basis, watch)
        return 0

    cdef int find_values(self, const double* offsets) except -1 nogil:
        cdef int i, k, m = self.lp.m, n = self.lp.n
        cdef double share = self.rounding.of_values
        cdef const double* visible = self.rounding.visible_values
        for k in range(n + m):
            if self.place[k] != BASIC:
                self.put_in_place(k)
        self.primal.solve(self.v, self.v + n, offsets, Noise(share, visible + n))
        memcpy(self.terms_of_rows, self.primal.terms, m * sizeof(double))
        for k in range(n):
            if self.place[k] == BASIC:
                self.round_to_bound(k, min(share * fabs(self.v[k]), visible[k]))
        for i in range(m):
            if self.place[n + i] == BASIC:
                self.v[n + i] = self.primal.sums[i]
                self.round_to_bound(n + i, self.primal.noise[i])
        return 0

    cdef void find_violations(self, const double* allowed) noexcept nogil:
        cdef int k
        cdef double excess
        for k in range(self.lp.n + self.lp.m):
            excess = self.v[k] - self.within_bounds(k, self.v[k])
            if excess != 0 and not (allowed != NULL and fabs(excess) <= allowed[k]):
                self.violation[k] = excess
                self.primal_faults += 1

    cdef int find_prices(self, const double* offsets) except -1 nogil:
        cdef int k, n = self.lp.n
        cdef Noise noise = Noise(self.rounding.of_costs, self.rounding.visible_costs)
        self.dual.solve(self.d + n, self.lp.cost, offsets, noise)
        memcpy(self.terms_of_columns, self.dual.terms, n * sizeof(double))
        self.read_reduced_costs(self.d)
        for k in range(n + self.lp.m):
            self.dual_faults += self.can_gain(k)
        return 0

    cdef void read_reduced_costs(self, double* d) noexcept nogil:
        """From the last dual solve, which has left y in the rows' part of d."""
        cdef int k
        for k in range(self.lp.n):
            if self.place[k] != BASIC and fabs(self.dual.sums[k]) > self.dual.noise[k]:
                d[k] = -self.dual.sums[k]
        for k in range(self.lp.n, self.lp.n + self.lp.m):
            if self.place[k] == BASIC:
                d[k] = 0

    cdef inline void put_in_place(self, int k) noexcept nogil:
        """A variable that is told to be at a bound which it lacks gets one that it has."""
        cdef double lower = self.lp.lower[k], upper = self.lp.upper[k]
        if self.place[k] == AT_LOWER and lower > -INFINITY:
            self.v[k] = lower
        elif self.place[k] == AT_UPPER and upper < INFINITY:
            self.v[k] = upper
        elif self.place[k] == AT_ZERO and lower < 0 < upper:
            self.v[k] = 0
        else:
            self.place[k] = bound_nearest_zero(lower, upper)
            if self.place[k] != AT_ZERO:
                self.v[k] = lower if self.place[k] == AT_LOWER else upper

    cdef inline void round_to_bound(self, int k, double noise) noexcept nogil:
        cdef double value = self.v[k], lower = self.lp.lower[k], upper = self.lp.upper[k]
        cdef double nearest = lower if value - lower < upper - value else upper
        if fabs(value - nearest) <= noise:
            self.v[k] = nearest

    cdef inline double within_bounds(self, int k, double value) noexcept nogil:
        return min(max(value, self.lp.lower[k]), self.lp.upper[k])

    cdef inline bint can_gain(self, int k) noexcept nogil:
        if self.d[k] < 0:
            return self.v[k] < self.lp.upper[k]
        return self.d[k] > 0 and self.v[k] > self.lp.lower[k]


cdef inline int8_t bound_nearest_zero(double lower, double upper) noexcept nogil:
    if lower == -INFINITY and upper == INFINITY:
        return AT_ZERO
    return AT_LOWER if fabs(lower) <= fabs(upper) else AT_UPPER
