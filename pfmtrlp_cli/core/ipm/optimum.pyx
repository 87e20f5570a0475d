"""Following the path towards the optimum, up to the next point at which the caller must decide."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from pfmtrlp_cli.core.ipm.path cimport Path
from pfmtrlp_cli.core.ipm.point cimport Iterate, Point
from pfmtrlp_cli.core.ipm.progress cimport Progress, idle_after, no_progress
from pfmtrlp_cli.core.ipm.standard cimport StandardLp
from pfmtrlp_cli.core.vectors cimport dot, largest, largest_product

# A relative gap below this is rounding error.
cdef double CLOSED_GAP = 1e-15
# Beside an x this large, b is rounding error: the problem is probably unbounded.
cdef double DIVERGED = 1e14
# Without a feasible x the residual stands still, and y grows until the dual objective is many gaps
# above the primal one. Either alone happens on feasible problems too.
cdef double STILL_ITERATIONS = 2, GAPS_ABOVE = 10.0
# Crossover takes over at this relative error. While many variables are undecided, a digit less
# saves a third of an iteration, and can cost thousands of pivots. If few are, the second will do.
cdef double HANDOVER = 1e-8, CLEAR_HANDOVER = 1e-6
# A variable is undecided while its distance from a bound and that bound's multiplier are within
# this factor. A few such cost crossover less than another iteration would.
cdef double DECIDED = 100.0, FEW = 10


cpdef enum Checkpoint:
    NEAR_ENOUGH  # for crossover
    GAP_CLOSED  # so the point may be the answer
    CONFLICT  # probably, no x fits b
    STALLED
    OUT_OF_ITERATIONS
    SLOW  # an iteration has come to cost more than `slow_cost`


@cython.final
cdef class Optimiser:
    """The gap has closed at the relative size `goal`, once no product exceeds `tolerance`.

    The path is stalled when no error has halved for `patience` iterations.
    """

    cdef readonly Path path
    cdef public bint hands_over, reports_conflict
    cdef public int patience
    cdef public double slow_cost
    cdef StandardLp lp
    cdef Iterate iterate
    cdef double goal, tolerance, gap, last_gap, least_error
    cdef Progress primal, dual, products
    cdef bint is_inspected
    cdef double* best_x
    cdef double* best_y

    def __cinit__(self, Path path not None, double goal, double tolerance):
        self.path, self.lp, self.iterate = path, path.lp, path.iterate
        self.goal, self.tolerance = goal, tolerance
        self.gap = self.least_error = self.slow_cost = INFINITY
        self.primal = self.dual = self.products = no_progress()
        self.best_x = self.iterate.arena.doubles(self.lp.n)
        self.best_y = self.iterate.arena.doubles(self.lp.m)

    def follow(self, int last_iteration):
        """Iterate up to the next checkpoint. It may be called again to go on from there."""
        cdef int checkpoint
        with nogil:
            checkpoint = follow(self, last_iteration)
        return Checkpoint(checkpoint)

    def best(self):
        """The variables and prices of the iterate with the least error."""
        return self.lp.given_variables(self.best_x), self.lp.given_prices(self.best_y)

    @property
    def error(self):
        return self.least_error


cdef int follow(Optimiser self, int last_iteration) except -1 nogil:
    cdef double error
    while True:
        if not self.is_inspected:
            error = inspect(self)
            if self.hands_over and (error < HANDOVER or error < CLEAR_HANDOVER and is_clear(self)):
                return NEAR_ENOUGH
            if self.reports_conflict and shows_conflict(self):
                return CONFLICT
            if not self.hands_over and has_closed_gap(self):
                return GAP_CLOSED
        if has_stalled(self):
            return STALLED
        if self.path.iterations >= last_iteration:
            return OUT_OF_ITERATIONS
        if self.lp.system.iteration_cost > self.slow_cost:
            return SLOW
        if not self.path.step():
            return STALLED
        self.is_inspected = False


cdef double inspect(Optimiser self) noexcept nogil:
    """Take note of a new iterate, and return its relative error."""
    cdef Point point = self.iterate.point
    cdef double unit = self.lp.objective_unit
    cdef double objective = unit * dot(self.lp.c, point.x, self.lp.n) + self.lp.offset
    self.last_gap, self.gap = self.gap, unit * self.iterate.gap / (min(1.0, unit) + fabs(objective))
    cdef double error = max(self.gap, self.iterate.primal_norm, self.iterate.dual_norm)
    if error < self.least_error:
        self.least_error = error
        memcpy(self.best_x, point.x, self.lp.n * sizeof(double))
        memcpy(self.best_y, point.y, self.lp.m * sizeof(double))
    idle_after(&self.primal, self.iterate.primal_norm)
    idle_after(&self.dual, self.iterate.dual_norm)
    idle_after(&self.products, self.iterate.gap)
    self.is_inspected = True
    return error


cdef bint is_clear(Optimiser self) noexcept nogil:
    cdef Point point = self.iterate.point
    cdef int k, undecided = 0
    for k in range(self.lp.bounds):
        undecided += (point.z[k] < DECIDED * point.s[k]) & (point.s[k] < DECIDED * point.z[k])
    return undecided <= FEW


cdef bint has_closed_gap(Optimiser self) noexcept nogil:
    """While the gap still falls fast, another iteration costs less than a look at the answer."""
    return self.gap <= self.goal and (
        not CLOSED_GAP < self.gap < self.last_gap / 2
        or self.lp.objective_unit * largest(self.iterate.products, self.lp.bounds) <= self.tolerance
    )


cdef bint shows_conflict(Optimiser self) noexcept nogil:
    cdef const double* residual = self.iterate.primal
    return (
        self.primal.idle >= STILL_ITERATIONS
        and self.iterate.primal_norm < 2 * self.primal.record  # or rounding error has raised it
        and dot(residual, self.iterate.point.y, self.lp.m) > GAPS_ABOVE * self.iterate.gap
        and largest_product(residual, self.lp.b_unit, self.lp.m) > self.goal
    )


cdef bint has_stalled(Optimiser self) noexcept nogil:
    cdef const double* x = self.iterate.point.x
    cdef int idle = min(self.primal.idle, self.dual.idle, self.products.idle)
    return idle >= self.patience or not dot(x, x, self.lp.n) < DIVERGED * DIVERGED
