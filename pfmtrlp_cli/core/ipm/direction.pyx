"""One factorisation, several solves: a predictor, its corrector, and centrality correctors."""

cimport cython
from libc.math cimport fabs, log2, pow

from pfmtrlp_cli.core.ipm.newton cimport Direction, Newton
from pfmtrlp_cli.core.ipm.point cimport Point, new_point
from pfmtrlp_cli.core.ipm.standard cimport StandardLp
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.vectors cimport dot

# σ is this power of the share of the gap that the predictor leaves. Mehrotra's is the third.
cdef double SIGMA_POWER = 4
# σ nears one when the predictor is blocked, and the iteration would only centre.
cdef double LARGEST_SIGMA = 0.25
# The corrector allows for a whole predictor step. If that is blocked early, it would inflate a few
# products a thousandfold, so it adds no more than this many times μ to any.
cdef double MOST_CORRECTION = 10.0
# Gondzio's corrector aims at a step this much longer, with no product below this share of σμ.
# His bound on the large products is left out, since it saves no iterations.
cdef double AMBITION = 0.3, LEAST_PRODUCT = 0.5
# Steps this long need no corrector, and one that gains less than this is the last.
cdef double LONG_ENOUGH = 0.9, LEAST_GAIN = 0.03
# The first corrector pays when a factorisation costs this many solves, and one more with each
# doubling of that.
cdef double BREAK_EVEN = 1.0, MOST_CORRECTORS = 5


@cython.final
cdef class Directions:
    """The directions from the iterate at which `newton` was last factored."""

    def __cinit__(self, Newton newton not None):
        cdef StandardLp lp = newton.lp
        self.arena, self.newton, self.iterate = Arena(), newton, newton.iterate
        self.count, self.aim = lp.bounds, self.arena.doubles(lp.bounds)
        self.chosen.step, self.other.step = new_point(lp, self.arena), new_point(lp, self.arena)

    cdef int corrected(self, double residual_per_mu) except -1 nogil:
        """Mehrotra's direction with Gondzio's correctors.

        It takes the primal residual no lower than `residual_per_mu` × σμ.
        """
        cdef int k
        cdef double gain, mu = self.iterate.mu
        self.target = mu * min(LARGEST_SIGMA, pow(predict(self), SIGMA_POWER))
        self.newton.leave_residual(residual_per_mu * self.target)
        for k in range(self.count):
            self.aim[k] = min(self.aim[k], MOST_CORRECTION * mu) + self.target
        self.newton.solve(self.aim, &self.chosen)
        for _ in range(affordable_correctors(self.newton.lp)):
            if min(self.chosen.primal, self.chosen.dual) >= LONG_ENOUGH:
                break
            lift_small_products(self)
            self.newton.solve(self.aim, &self.other)
            gain = worth(self.other) - worth(self.chosen)
            if gain > 0:
                self.chosen, self.other = self.other, self.chosen
            if gain < LEAST_GAIN:
                break
        return 0

    cdef int plain(self) except -1 nogil:
        """Newton's direction with one step length, as in the paper. For it, ρ → 1 as Δt → 0."""
        cdef int k
        self.target = LARGEST_SIGMA * self.iterate.mu
        self.newton.leave_residual(0.0)
        for k in range(self.count):
            self.aim[k] = self.target
        self.newton.solve(self.aim, &self.chosen)
        self.chosen.primal = self.chosen.dual = min(self.chosen.primal, self.chosen.dual)
        return 0


cdef int affordable_correctors(StandardLp lp) noexcept nogil:
    cdef double solves = lp.system.factor_cost / (1 + lp.system.solve_cost + 3.0 * lp.bounds)
    return <int>min(MOST_CORRECTORS, log2(1 + solves / BREAK_EVEN))


cdef double predict(Directions self) except -1 nogil:
    """Aim at −Δz∘Δs of the affine direction. Returns the share of the gap that it leaves."""
    cdef int k, count = self.count
    cdef const double* rates = self.other.step.z
    cdef double* change = self.aim
    cdef double least = -1, most = 0, gap = self.iterate.gap
    if not gap:
        return 0
    self.newton.affine_rates(self.other.step)
    for k in range(count):
        least, most = min(least, rates[k]), max(most, rates[k])
        change[k] = self.iterate.products[k] * rates[k]
    cdef double primal = -1 / least, dual = 1 / (1 + most)
    cdef double linear = dot(self.iterate.products, rates, count) / gap
    cdef double square = dot(change, rates, count) / gap
    for k in range(count):
        change[k] += change[k] * rates[k]
    return min(fabs((1 - dual) * (1 + primal * linear) - dual * (linear + primal * square)), 1.0)


cdef void lift_small_products(Directions self) noexcept nogil:
    """Aim higher where a step that is longer than the direction allows would leave too little."""
    cdef int k
    cdef Point point = self.iterate.point, step = self.chosen.step
    cdef double primal = min(1.0, self.chosen.primal + AMBITION)
    cdef double dual = min(1.0, self.chosen.dual + AMBITION)
    cdef double product, least = LEAST_PRODUCT * self.target
    cdef double* aim = self.aim
    for k in range(self.count):
        product = (point.z[k] + primal * step.z[k]) * (point.s[k] + dual * step.s[k])
        aim[k] += max(product, least) - product


cdef inline double worth(Direction direction) noexcept nogil:
    return min(direction.primal, 1.0) + min(direction.dual, 1.0)
