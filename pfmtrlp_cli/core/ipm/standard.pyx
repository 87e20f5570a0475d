"""The form that the iteration works on: equations, with each variable measured from a bound."""

cimport cython
from libc.math cimport INFINITY, exp, fabs, log, sqrt
from libc.string cimport memcpy

from pfmtrlp_cli.core.kkt.iterative cimport kkt_system
from pfmtrlp_cli.core.lp cimport Lp
from pfmtrlp_cli.core.memory cimport Arena, double_array, int_array
from pfmtrlp_cli.core.scaling cimport equilibrate
from pfmtrlp_cli.core.sparse cimport Matrix, new_matrix
from pfmtrlp_cli.core.vectors cimport dot
from pfmtrlp_cli.core.watch cimport Watch

# A model whose costs reach its columns through layers of accounting rows takes several times the
# iterations unless the scaling has all but converged.
cdef int PASSES = 12
# Bounds are often loose, so they count for this share of their size when the unit of x is chosen.
cdef double BOUND_WEIGHT = 0.1

cdef enum:
    FREE, ONE_SIDED, BOXED, FIXED
    # Columns are sorted by their length up to this, so that the processor foresees each loop's end.
    LENGTHS = 16


@cython.final
cdef class StandardLp:
    """Minimise cᵀx with Ax = b, where x ≥ 0 unless it is free, and x ≤ u if it is boxed.

    The activity of an inequality is a column like any other, and fixed variables are gone. The
    entries of A, b and c are about one in size. `units` and `objective_unit` are those of `lp`.
    """

    def __cinit__(self, Lp lp not None, units, double objective_unit, Watch watch not None):
        cdef Arena arena = Arena()
        cdef int m = lp.m, count = lp.n + lp.m
        self.arena, self.given, self.m = arena, lp, m
        self.variable, self.origin = arena.ints(count), arena.doubles(count)
        self.A = sorted_columns(self, lp)
        cdef int n = self.n
        self.b, self.y_scale, self.b_unit = arena.doubles(m), arena.doubles(m), arena.doubles(m)
        self.c, self.x_scale, self.c_unit = arena.doubles(n), arena.doubles(n), arena.doubles(n)
        self.u = arena.doubles(self.boxed)
        equilibrate(self.A, PASSES, self.y_scale, self.x_scale)
        scale(self, lp)
        cdef double* unit = arena.doubles_from(units, count)
        normalise(self, lp, unit, fabs(objective_unit))
        arena.release(unit)
        self.system = kkt_system(self.A, watch)

    @property
    def row_units(self):
        """What one unit of each row is to the user."""
        return double_array(self.b_unit, self.m)

    @property
    def right_hand_side(self):
        return double_array(self.b, self.m)

    @property
    def upper_bounds(self):
        """Those of the boxed columns."""
        return double_array(self.u, self.boxed)

    @property
    def origins(self):
        """The given variable that each column stands for."""
        return int_array(self.variable, self.n)

    cdef object given_variables(self, const double* x):
        """The columns and the rows' activities of the given Lp, within their bounds."""
        cdef Arena arena = Arena()
        cdef int j, k, count = self.given.n + self.m
        cdef double* v = arena.doubles(count)
        memcpy(v, self.origin, count * sizeof(double))
        for j in range(self.n):
            k = self.variable[j]
            v[k] = min(max(v[k] + x[j] * self.x_scale[j], self.given.lower[k]), self.given.upper[k])
        return double_array(v, count)

    cdef object given_prices(self, const double* y):
        return double_array(y, self.m) * double_array(self.y_scale, self.m)


cdef Matrix sorted_columns(StandardLp self, Lp lp):
    """Those of [A −I] that are not fixed, by kind and then by length."""
    cdef Arena scratch = Arena()
    cdef Matrix given = lp.A
    cdef int j, k, p, kind, length, count = 0
    cdef int* key = scratch.ints(lp.n + lp.m)
    cdef int* start = scratch.ints((FIXED + 1) * LENGTHS + 1)
    for k in range(lp.n + lp.m):
        kind = (lp.lower[k] > -INFINITY) + (lp.upper[k] < INFINITY) + (lp.lower[k] == lp.upper[k])
        length = given.start[k + 1] - given.start[k] if k < lp.n else 1
        key[k] = kind * LENGTHS + min(length, <int>LENGTHS - 1)
        start[key[k] + 1] += 1
        if kind != FREE:  # the smaller bound, so that a huge one costs no digits
            self.origin[k] = lp.upper[k] if fabs(lp.upper[k]) < fabs(lp.lower[k]) else lp.lower[k]
    for k in range((FIXED + 1) * LENGTHS):
        start[k + 1] += start[k]
    self.free, self.n = start[ONE_SIDED * LENGTHS], start[FIXED * LENGTHS]
    self.boxed = self.n - start[BOXED * LENGTHS]
    self.bounds = self.n - self.free + self.boxed
    for k in range(lp.n + lp.m):
        self.variable[start[key[k]]] = k
        start[key[k]] += 1

    cdef Matrix A = new_matrix(lp.m, self.n, given.start[lp.n] + lp.m)
    for j in range(self.n):
        k = self.variable[j]
        if k < lp.n:
            for p in range(given.start[k], given.start[k + 1]):
                A.index[count], A.value[count] = given.index[p], given.value[p]
                count += 1
        else:
            A.index[count], A.value[count] = k - lp.n, -1.0
            count += 1
        A.start[j + 1] = count
    return A


cdef void scale(StandardLp self, Lp lp) noexcept:
    cdef int i, j, k, p, first_boxed = self.n - self.boxed
    cdef Matrix A = self.A
    for j in range(self.n):
        k = self.variable[j]
        if j >= first_boxed:
            self.u[j - first_boxed] = (lp.upper[k] - lp.lower[k]) / self.x_scale[j]
        if self.origin[k] == lp.upper[k]:
            self.x_scale[j] *= -1
        self.c[j] = lp.cost[k] * self.x_scale[j]
        for p in range(A.start[j], A.start[j + 1]):
            A.value[p] *= self.x_scale[j] * self.y_scale[A.index[p]]
    lp.A.add_product(-1.0, self.origin, self.b)
    for i in range(self.m):
        self.b[i] = (self.b[i] + self.origin[lp.n + i]) * self.y_scale[i]


cdef void normalise(StandardLp self, Lp lp, const double* unit, double objective_unit) noexcept:
    """x gets the size of b or, if that is far smaller, of the bounds: b may be mere noise."""
    cdef int i, j
    cdef double logs = 0, primal = root_mean_square(self.b, self.m)
    cdef double dual = root_mean_square(self.c, self.n) or 1.0
    for j in range(self.boxed):
        logs += log(self.u[j])
    primal = max(primal, BOUND_WEIGHT * exp(logs / self.boxed) if self.boxed else 0.0) or 1.0
    for j in range(self.boxed):
        self.u[j] /= primal
    for i in range(self.m):
        self.b[i] /= primal
        self.b_unit[i] = unit[lp.n + i] * primal / self.y_scale[i]
        self.y_scale[i] *= dual
    for j in range(self.n):
        self.c[j] /= dual
        self.c_unit[j] = objective_unit * dual / fabs(self.x_scale[j] * unit[self.variable[j]])
        self.x_scale[j] *= primal
    self.objective_unit = objective_unit * primal * dual
    self.offset = objective_unit * (lp.offset + dot(lp.cost, self.origin, lp.n))


cdef inline double root_mean_square(const double* values, int count) noexcept nogil:
    return sqrt(dot(values, values, count) / max(count, 1))
