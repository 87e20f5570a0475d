"""A primal-dual point, and how far it is from the optimality conditions."""

cimport cython
from libc.math cimport sqrt
from libc.string cimport memcpy

from pfmtrlp_cli.core.ipm.standard cimport StandardLp
from pfmtrlp_cli.core.memory cimport Arena, double_array, read_doubles
from pfmtrlp_cli.core.vectors cimport dot


@cython.final
cdef class Iterate:
    def __cinit__(self, StandardLp lp not None):
        cdef Arena arena = Arena()
        self.arena, self.lp, self.point = arena, lp, new_point(lp, arena)
        self.W, self.primal = arena.doubles(lp.m), arena.doubles(lp.m)
        self.reduced, self.dual = arena.doubles(lp.n), arena.doubles(lp.n)
        self.upper, self.products = arena.doubles(lp.boxed), arena.doubles(lp.bounds)

    def soften(self, W):
        """From now on, the rows are Ax + Wy = b: each gives way in proportion to its price."""
        read_doubles(W, self.W, self.lp.m)
        self.is_soft = True
        self.evaluate()

    @property
    def x(self):
        return double_array(self.point.x, self.lp.n)

    @property
    def y(self):
        return double_array(self.point.y, self.lp.m)

    @property
    def z(self):
        return double_array(self.point.z, self.lp.bounds)

    @property
    def s(self):
        return double_array(self.point.s, self.lp.bounds)

    @property
    def primal_residual(self):
        return double_array(self.primal, self.lp.m)

    @property
    def dual_residual(self):
        return double_array(self.dual, self.lp.n)

    def variables(self):
        """The columns and the rows' activities of the Lp that was given, within their bounds."""
        return self.lp.given_variables(self.point.x)

    def prices(self):
        return self.lp.given_prices(self.point.y)

    cdef void evaluate(self) noexcept nogil:
        """Compute the residuals, after the point or W has changed."""
        cdef int k, m = self.lp.m, n = self.lp.n, boxed = self.lp.boxed, bounds = self.lp.bounds
        cdef Point point = self.point
        cdef const double* b = self.lp.b
        cdef const double* c = self.lp.c
        for k in range(m):
            self.primal[k] = b[k] - self.W[k] * point.y[k]
        self.lp.A.add_product(-1.0, point.x, self.primal)
        for k in range(boxed):
            self.upper[k] = self.lp.u[k] - point.x[n - boxed + k] - point.x[n + k]
        self.lp.A.transposed_product(point.y, self.reduced)
        for k in range(n):
            self.reduced[k] = c[k] - self.reduced[k]
        subtract_multipliers(self.lp, self.reduced, point.s, self.dual)
        for k in range(bounds):
            self.products[k] = point.z[k] * point.s[k]
        cdef double squares = dot(self.primal, self.primal, m) + dot(self.upper, self.upper, boxed)
        self.primal_norm = sqrt(squares)
        self.dual_norm = sqrt(dot(self.dual, self.dual, n))
        self.gap = dot(point.z, point.s, bounds)
        self.mu = self.gap / max(bounds, 1)


cdef Point new_point(StandardLp lp, Arena arena) except *:
    cdef double* x = arena.doubles(lp.n + lp.boxed)
    return Point(x, x + lp.free, arena.doubles(lp.m), arena.doubles(lp.bounds))


cdef void subtract_multipliers(
    StandardLp lp, const double* columns, const double* s, double* result
) noexcept nogil:
    """Each column less its entry of `s` for the lower bound, plus that for the upper."""
    cdef int k, free = lp.free, n = lp.n, boxed = lp.boxed
    memcpy(result, columns, free * sizeof(double))
    columns, result = columns + free, result + free
    for k in range(n - free):
        result[k] = columns[k] - s[k]
    s, result = s + (n - free), result + (n - free - boxed)
    for k in range(boxed):
        result[k] += s[k]
