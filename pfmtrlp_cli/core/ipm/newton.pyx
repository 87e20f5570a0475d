"""Newton's direction, from one factorisation for several right-hand sides."""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.string cimport memcpy

from pfmtrlp_cli.core.ipm.point cimport Iterate, Point, subtract_multipliers
from pfmtrlp_cli.core.kkt.refinement cimport Refinement
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.vectors cimport dot

# The factor gets a diagonal of this share of μ/y², between these ends. It steadies y where the rows
# leave no interior, and refinement takes its effect on A Δx out again.
cdef double DUAL_SHARE = 1e-7, LEAST_DUAL = 1e-18, MOST_DUAL = 1e-10
# A direction may miss an equation by this share of its residual, or of μ over the size of its
# multipliers: the next step makes up for it.
cdef double ALLOWED_MISS = 0.01
# Where each digit costs steps of conjugate gradients, it may miss by this share of the whole gap.
cdef double ITERATIVE_MISS = 0.1
# A free column is held by this share of what a bound at distance |x| would do. More drags on those
# that have far to go.
cdef double FREE_SHARE = 1e-3


@cython.final
cdef class Newton:
    """Solves, at the iterate and for any products p to aim at,

        A Δx + W Δy = primal residual           Δx[boxed] + Δw = upper residual
        Aᵀ Δy ± Δs − ρ Δx = dual residual       s∘Δz + z∘Δs = p − z∘s

    with Δs and Δw eliminated, so that A D Aᵀ + W is the matrix of the normal equations.
    1/D is the damping ρ plus the s/z of a column's bounds. A free column gets a share of μ/x².
    """

    def __cinit__(self, Iterate iterate not None, double fine):
        """A miss below `fine` is never refined."""
        cdef Arena arena = Arena()
        cdef int m = iterate.lp.m, n = iterate.lp.n
        self.arena, self.lp, self.iterate, self.fine = arena, iterate.lp, iterate, fine
        self.refinement = Refinement(self.lp.system)
        self.over_z = arena.doubles(self.lp.bounds)
        self.d, self.costs, self.g = arena.doubles(n), arena.doubles(n), arena.doubles(n)
        self.e, self.r = arena.doubles(m), arena.doubles(m)

    cdef int factor(self, double damping) except -1 nogil:
        """Raises FloatingPointError if D is not finite."""
        cdef int k, m = self.lp.m, n = self.lp.n, free = self.lp.free, boxed = self.lp.boxed
        cdef Point point = self.iterate.point
        cdef double ratio, mu = self.iterate.mu
        cdef double* d = self.d
        cdef double* over_z = self.over_z
        for k in range(self.lp.bounds):
            over_z[k] = 1 / point.z[k]
        for k in range(free):
            d[k] = damping + FREE_SHARE * mu / (1 + point.x[k] * point.x[k])
        for k in range(n - free):
            d[free + k] = damping + point.s[k] * over_z[k]
        memcpy(self.costs, self.iterate.reduced, n * sizeof(double))
        for k in range(boxed):
            ratio = point.s[n - free + k] * over_z[n - free + k]
            d[n - boxed + k] += ratio
            self.costs[n - boxed + k] -= ratio * self.iterate.upper[k]
        for k in range(n):
            d[k] = 1 / d[k]

        cdef double x_size = size_of(point.x, n), y_size = size_of(point.y, m)
        cdef double diagonal = max(min(DUAL_SHARE * mu / (y_size * y_size), MOST_DUAL), LEAST_DUAL)
        for k in range(m):
            self.e[k] = self.iterate.W[k] + diagonal
        cdef double for_rows = ALLOWED_MISS * max(self.iterate.primal_norm, mu / y_size)
        cdef double for_columns = ALLOWED_MISS * max(self.iterate.dual_norm, mu / x_size)
        if not self.lp.system.is_direct:
            for_rows = max(for_rows, ITERATIVE_MISS * self.iterate.gap / (y_size * sqrt(m + 1)))
        self.refinement.reset(self.iterate.W, max(for_rows, self.fine), max(for_columns, self.fine))
        self.lp.system.allowed_miss = self.refinement.allowed / 2
        self.leave_residual(0.0)
        return self.lp.system.update(d, self.e)

    cdef void leave_residual(self, double norm) noexcept nogil:
        """Let the next directions leave a primal residual of up to this size."""
        cdef int k
        cdef double share = 1 - norm / max(self.iterate.primal_norm, norm) if norm else 1.0
        for k in range(self.lp.m):
            self.r[k] = share * self.iterate.primal[k]

    cdef int affine_rates(self, Point step) except -1 nogil:
        """Put Δz/z for p = 0, unrefined, into step.z. Δs/s is −1 less that."""
        cdef int k
        self.lp.system.is_rough = True
        self.lp.system.solve_pair(self.costs, self.r, step.x, step.y)
        self.lp.system.is_rough = False
        fill_upper(self, step)
        for k in range(self.lp.bounds):
            step.z[k] *= self.over_z[k]
        return 0

    cdef int solve(self, const double* products, Direction* direction) except -1 nogil:
        cdef int k, count = self.lp.bounds
        cdef Point step = direction.step
        cdef const double* s = self.iterate.point.s
        cdef const double* over_z = self.over_z
        cdef double rate, primal = 0, dual = 0
        for k in range(count):
            step.s[k] = products[k] * over_z[k]
        subtract_multipliers(self.lp, self.costs, step.s, self.g)
        self.lp.system.solve_pair(self.g, self.r, step.x, step.y)
        self.miss = self.refinement.refine(self.g, self.r, step.x, step.y)
        fill_upper(self, step)
        for k in range(count):
            rate = step.z[k] * over_z[k]
            step.s[k] = step.s[k] - s[k] * rate - s[k]
            primal = min(primal, rate)
            if step.s[k] < dual * s[k]:
                dual = step.s[k] / s[k]
        direction.primal = -1 / primal if primal else INFINITY
        direction.dual = -1 / dual if dual else INFINITY
        return 0


cdef inline void fill_upper(Newton self, Point step) noexcept nogil:
    cdef int k, n = self.lp.n, boxed = self.lp.boxed
    for k in range(boxed):
        step.x[n + k] = self.iterate.upper[k] - step.x[n - boxed + k]


cdef inline double size_of(const double* values, int count) noexcept nogil:
    return sqrt(1 + dot(values, values, count) / max(count, 1))
