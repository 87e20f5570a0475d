"""Mehrotra's starting point: the least-norm x and s, pushed inside their bounds."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from pfmtrlp_cli.core.ipm.point cimport Iterate, Point
from pfmtrlp_cli.core.ipm.standard cimport StandardLp
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.vectors cimport dot, largest, largest_product

# Gives an empty row a pivot, and is lost beside the entries of any other, which are about one.
cdef double REGULARISATION = 1e-12
# The first push is this many times the worst violation, and at least this far. The second evens
# out the products. Mehrotra's 1.5 and 0.5 take a few more iterations after scaling.
cdef double FIRST_PUSH = 1.1, LEAST_PUSH = 1e-2, SECOND_PUSH = 0.25
# An upper bound this many times further away than any lower one has no say in the pushes.
cdef double OUT_OF_REACH = 1e4
# If less than this share of c lies outside the range of Aᵀ, s would start as rounding error.
cdef double LEAST_REDUCED_COST = 0.05
# A second projection that leaves this share of a residual shows that it is not rounding error.
cdef double IRREDUCIBLE = 0.99


@cython.final
cdef class Start:
    """Factors A Aᵀ. It serves until the first iteration factors another matrix."""

    cdef Arena arena
    cdef StandardLp lp
    cdef double* x
    cdef double* rows
    cdef double* columns

    def __cinit__(self, StandardLp lp not None):
        cdef int k
        self.arena, self.lp = Arena(), lp
        self.x, self.columns = self.arena.doubles(lp.n), self.arena.doubles(lp.n)
        self.rows = self.arena.doubles(lp.m)
        with nogil:
            for k in range(lp.n):
                self.columns[k] = 1
            for k in range(lp.m):
                self.rows[k] = REGULARISATION
            lp.system.update(self.columns, self.rows)
            lp.system.solve_pair(NULL, lp.b, self.x, self.rows)

    def is_outside_range(self, double noticed):
        """Whether even an x without bounds misses b by more than `noticed`, in the user's units."""
        cdef StandardLp lp = self.lp
        cdef double* residual = self.rows
        memcpy(residual, lp.b, lp.m * sizeof(double))
        lp.A.add_product(-1.0, self.x, residual)
        cdef double size = largest(residual, lp.m)
        if size <= REGULARISATION or largest_product(residual, lp.b_unit, lp.m) <= noticed:
            return False
        lp.system.solve_pair(NULL, residual, self.columns, self.arena.doubles(lp.m))
        lp.A.add_product(-1.0, self.columns, residual)
        return largest(residual, lp.m) > IRREDUCIBLE * size

    def for_optimum(self):
        cdef StandardLp lp = self.lp
        cdef Iterate iterate = Iterate(lp)
        cdef Point point = iterate.point
        cdef double* excess = self.columns  # Aᵀy − c
        cdef double share = 2 * LEAST_REDUCED_COST
        cdef int k, lower = lp.n - lp.free
        with nogil:
            lp.system.solve_pair(lp.c, point.y, excess, point.y)
            if dot(excess, excess, lp.n) < LEAST_REDUCED_COST**2 * dot(lp.c, lp.c, lp.n):
                for k in range(lp.m):
                    point.y[k] *= 1 - share
                for k in range(lp.n):
                    excess[k] -= share * (excess[k] + lp.c[k])
            for k in range(lower):
                point.s[k] = -excess[lp.free + k]
            for k in range(lower - lp.boxed, lower):
                point.s[k] /= 2
                point.s[k + lp.boxed] = -point.s[k]
            push(lp, self.x, point)
            iterate.evaluate()
        return iterate

    def for_repair(self):
        """Exactly centred, and within the upper bounds, so that every iterate is a candidate."""
        cdef StandardLp lp = self.lp
        cdef Iterate iterate = Iterate(lp)
        cdef Point point = iterate.point
        cdef double share
        cdef int k
        with nogil:
            push(lp, self.x, point)
            for k in range(lp.n - lp.boxed, lp.n):
                share = lp.u[k - lp.n + lp.boxed] / (point.x[k] + point.x[k + lp.boxed])
                point.x[k] *= share
                point.x[k + lp.boxed] *= share
            for k in range(lp.bounds):
                point.s[k] = 1 / point.z[k]
            iterate.evaluate()
        return iterate


cdef void push(StandardLp lp, const double* x, Point point) noexcept nogil:
    """Put the point at x, and then move z and s inside."""
    cdef int k, count = lp.bounds
    cdef double near, gap = 0, z_sum = 0, s_sum = 0
    memcpy(point.x, x, lp.n * sizeof(double))
    for k in range(lp.boxed):
        point.x[lp.n + k] = lp.u[k] - x[lp.n - lp.boxed + k]
    lift(point.z, count)
    lift(point.s, count)
    cdef double reach = OUT_OF_REACH * max(1.0, largest(point.z, lp.n - lp.free))
    for k in range(count):
        near = min(point.z[k], reach)
        gap, z_sum, s_sum = gap + near * point.s[k], z_sum + near, s_sum + point.s[k]
    for k in range(count):
        point.z[k] += SECOND_PUSH * gap / s_sum
        point.s[k] += SECOND_PUSH * gap / z_sum
        point.s[k] *= min(1.0, reach / point.z[k])


cdef void lift(double* values, int count) noexcept nogil:
    cdef int k
    cdef double least = INFINITY
    for k in range(count):
        least = min(least, values[k])
    for k in range(count):
        values[k] += max(-FIRST_PUSH * least, LEAST_PUSH)
