"""The iteration: the paper's Newton flow, with the length of each step set by its time step."""

cimport cython
from libc.math cimport hypot, sqrt

from pfmtrlp_cli.core.ipm.damping cimport Damping
from pfmtrlp_cli.core.ipm.direction cimport Directions
from pfmtrlp_cli.core.ipm.newton cimport Newton
from pfmtrlp_cli.core.ipm.point cimport Iterate, Point, new_point
from pfmtrlp_cli.core.time_step cimport TimeStep, has_collapsed, reduction_ratio, share_of_step
from pfmtrlp_cli.core.vectors cimport largest, largest_product

# The first step goes 97% of the way to the boundary, and none goes further than 99.99%.
cdef double FIRST_DT = 30.0, DT_GROWTH = 4.0, LARGEST_DT = 1e4
# ρ is measured from this multiple of ‖F‖, as in a non-monotone trust region. A step that only
# unblocks the next one then stands, though it gains nothing itself.
cdef double LENIENCE = 1.2
# A linear solve that is wrong by this share of the tolerance is harmless, even times a price of
# 10,000. It is refined to a tenth of that, or to rounding error.
cdef double HARMLESS = 1e-4, ROUNDING = 1e-15
# Where the rows leave no interior, y grows with μ over the primal residual (Haeser, Hinder and Ye,
# 2021), until its rounding error drowns c. So that residual may fall only this much faster than μ.
cdef double LEAD = 30.0


@cython.final
cdef class Path:
    """Moves an iterate along the central path.

    `log` is told of each trial step: the iteration, the two residuals and μ in the user's units,
    Δt, ρ, and whether the step stands.
    """

    def __cinit__(self, Iterate iterate not None, double tolerance, log, TimeStep time_step=None):
        self.lp, self.iterate, self.log = iterate.lp, iterate, log
        cdef double fine = HARMLESS * tolerance / 10 / (largest(self.lp.b_unit, self.lp.m) or 1.0)
        self.newton = Newton(iterate, max(ROUNDING, fine))
        self.damping = Damping(self.newton, HARMLESS * tolerance)
        self.directions = Directions(self.newton)
        self.time_step = time_step or TimeStep(FIRST_DT, DT_GROWTH, LARGEST_DT)
        self.trial = new_point(self.lp, iterate.arena)
        self.residual_per_mu = iterate.primal_norm / (LEAD * iterate.mu) if iterate.mu else 0.0

    def advance(self):
        cdef bint has_moved
        with nogil:
            has_moved = self.step()
        return has_moved

    cdef bint step(self) except -1 nogil:
        """False if no step is accepted. The iterate stays whole if this raises."""
        cdef double dt, primal, dual, rho
        cdef bint accepted, is_corrected = True
        self.iterations += 1
        self.newton.factor(max(self.damping.now(), self.least_damping))
        self.directions.corrected(0.0 if self.iterate.is_soft else self.residual_per_mu)
        self.damping.learn(self.directions.chosen.step.x)
        while not has_collapsed(self.time_step.dt):
            dt = self.time_step.dt
            primal = min(1.0, share_of_step(dt) * self.directions.chosen.primal)
            dual = min(1.0, share_of_step(dt) * self.directions.chosen.dual)
            rho = try_step(self, primal, dual)
            accepted = self.time_step.control(1.0 if rho > 1 else rho, True)
            if self.log is not None:
                report(self, dt, rho, accepted)
            if accepted:
                self.iterate.point, self.trial = self.trial, self.iterate.point
                self.iterate.evaluate()
                return True
            if is_corrected:
                self.directions.plain()
                is_corrected = False
        return False


cdef double try_step(Path self, double primal, double dual) noexcept nogil:
    """Fill in the trial point, and return the paper's ρ. Only the products are nonlinear."""
    cdef int k
    cdef Point point = self.iterate.point, step = self.directions.chosen.step, trial = self.trial
    cdef const double* products = self.iterate.products
    cdef double before = 0, after = 0, target = self.directions.target
    for k in range(self.lp.n + self.lp.boxed):
        trial.x[k] = point.x[k] + primal * step.x[k]
    for k in range(self.lp.m):
        trial.y[k] = point.y[k] + dual * step.y[k]
    for k in range(self.lp.bounds):
        trial.s[k] = point.s[k] + dual * step.s[k]
        before += (products[k] - target) * (products[k] - target)
        after += (trial.z[k] * trial.s[k] - target) * (trial.z[k] * trial.s[k] - target)
    before, after = sqrt(before), sqrt(after)
    cdef double primal_norm = self.iterate.primal_norm, dual_norm = self.iterate.dual_norm
    cdef double linear = hypot((1 - primal) * primal_norm, (1 - dual) * dual_norm)
    return reduction_ratio(
        LENIENCE * hypot(hypot(primal_norm, dual_norm), before),
        hypot(linear, after),
        hypot(linear, (1 - min(primal, dual)) * before),
    )


cdef int report(Path self, double dt, double rho, bint accepted) except -1 with gil:
    primal = largest_product(self.iterate.primal, self.lp.b_unit, self.lp.m)
    dual = largest_product(self.iterate.dual, self.lp.c_unit, self.lp.n)
    mu = self.iterate.mu * self.lp.objective_unit
    self.log(self.iterations, primal, dual, mu, dt, rho, accepted)
    return 0
