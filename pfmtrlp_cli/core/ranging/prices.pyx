"""The one-sided derivatives of the optimum by a right-hand side, at a degenerate vertex.

Each is the optimum of an LP in the direction d that leaves the vertex: the row's bound moves by
one, the other bounds that the vertex is on are zero, and those that it is not on are gone. So no
step size has to be chosen. The dual simplex method solves it from any optimal basis and ends at
another, which serves the next row. Only what a row's steps have touched is cleared after it.
"""

cimport cython
from libc.math cimport INFINITY, NAN, copysign, fabs, isnan
from libc.stdint cimport int8_t
from libc.string cimport memcpy

from pfmtrlp_cli.core.crossover.ratios cimport Block, Leeway, dual_block
from pfmtrlp_cli.core.crossover.tableau cimport DONE, Tableau, primal_excess
from pfmtrlp_cli.core.lp cimport Lp, new_lp
from pfmtrlp_cli.core.ranging.ranges cimport Ranges

# Beside a move of one in the scaled problem, a smaller violation or entry may be rounding error.
cdef double TOLERANCE = 1e-9
# A reduced cost may pass zero by this much, for the sake of a larger pivot.
cdef double SLACK = 1e-12
# A smaller pivot would cost the prices the digits in which they are compared.
cdef double LEAST_PIVOT = 1e-7
# Most rows take a step or two. One that takes this many may be cycling.
cdef int MOST_STEPS = 1000


@cython.final
cdef class Cone:
    """The directions from an optimal vertex. Use it no more once it has been interrupted."""

    cdef Tableau vertex  # with the first basis and its reduced costs
    cdef Tableau tableau  # whose x is d, measured from the bounds
    cdef int* touched  # the variables whose d may not be zero
    cdef int8_t* is_touched
    cdef int touched_count
    cdef bint is_stale  # whether to go back to the first basis, so that errors do not add up
    cdef double other_work

    def __cinit__(self, Ranges ranges not None):
        if not ranges.is_optimal:
            raise ValueError("the basis is not optimal")
        cdef Tableau vertex = ranges.tableau
        cdef Lp cone = new_lp(vertex.lp.A, 0.0)
        cdef int k, count = vertex.n + vertex.m
        for k in range(count):
            cone.lower[k] = -INFINITY if ranges.below[k] > 0 else 0.0
            cone.upper[k] = INFINITY if ranges.above[k] > 0 else 0.0
        cone.transpose = vertex.by_rows
        self.vertex, self.tableau, self.is_stale = vertex, Tableau(cone, vertex.watch), True
        self.touched = self.tableau.arena.ints(count)
        self.is_touched = self.tableau.arena.flags(count)

    @property
    def work(self):
        """So far, in steps of an inner loop."""
        return self.tableau.inverse.work + self.other_work

    def surcharge(self, int row, bint rises):
        """What it costs to move the row's bound by one, beyond what the first basis says.

        It is never negative. It is infinite if the move leaves no feasible point, and NaN if the
        steps did not settle it.
        """
        cdef double surcharge
        if not 0 <= row < self.vertex.m:
            raise ValueError(f"there is no row {row}")
        with nogil:
            start_again(self)
            move_bound(self, self.vertex.n + row, 1.0 if rises else -1.0)
            surcharge = run_dual(self)
            self.is_stale |= isnan(surcharge)
        return surcharge


cdef int start_again(Cone self) except -1 nogil:
    cdef int k, p, count = self.vertex.n + self.vertex.m
    for p in range(self.touched_count):
        k = self.touched[p]
        self.tableau.x[k], self.is_touched[k] = 0, False
    self.touched_count = 0
    if self.is_stale:
        memcpy(self.tableau.position, self.vertex.position, count * sizeof(int))
        memcpy(self.tableau.z, self.vertex.z, count * sizeof(double))
        memcpy(self.tableau.freedom, self.vertex.freedom, count)
        self.tableau.factor()
        self.is_stale = False
        self.other_work += self.tableau.lu.work + count
    return 0


cdef int move_bound(Cone self, int k, double step) except -1 nogil:
    """A nonbasic variable goes with its bound, and a basic one is left behind."""
    cdef double* d = self.tableau.x
    if self.tableau.position[k] < 0:
        move(self, k, step)
    touch(self, k)
    d[k] -= step
    return 0


cdef double run_dual(Cone self) except? -1 nogil:
    cdef int leaving, position
    cdef Block block
    for _ in range(MOST_STEPS):
        leaving = worst_violation(self)
        if leaving < 0:
            return cost_of_direction(self)
        position = self.tableau.position[leaving]
        self.tableau.find_row(position)
        self.other_work += self.tableau.row.count
        block = dual_block(
            self.tableau, copysign(INFINITY, -self.tableau.x[leaving]), Leeway(SLACK, TOLERANCE)
        )
        if block.at < 0:
            return INFINITY
        if not (fabs(block.pivot) > LEAST_PIVOT and take_step(self, position, block)):
            break
    return NAN


cdef int take_step(Cone self, int position, Block block) except -1 nogil:
    """Returns whether the pivot was sound."""
    self.tableau.move_price(position, block.step)
    move(self, block.at, self.tableau.x[self.tableau.basis[position]] / block.pivot)
    if self.tableau.exchange(position, block.at, block.pivot) != DONE:
        return False
    if self.tableau.inverse.updates == 0:
        self.is_stale = True
        self.other_work += self.tableau.lu.work
    return True


cdef int move(Cone self, int k, double step) except -1 nogil:
    """A nonbasic variable, and the basic ones with it."""
    cdef int p
    self.tableau.find_column(k)
    self.tableau.move_value(k, step)
    touch(self, k)
    for p in range(self.tableau.column.count):
        touch(self, self.tableau.basis[self.tableau.column.index[p]])
    return 0


cdef inline void touch(Cone self, int k) noexcept nogil:
    if not self.is_touched[k]:
        self.is_touched[k], self.touched[self.touched_count] = True, k
        self.touched_count += 1


cdef int worst_violation(Cone self) except -2 nogil:
    """The basic variable that is furthest beyond its bound, or -1."""
    cdef int k, p, worst = -1
    cdef double excess, most = TOLERANCE
    self.other_work += self.touched_count
    self.tableau.watch.tick(self.touched_count)
    for p in range(self.touched_count):
        k = self.touched[p]
        excess = primal_excess(self.tableau, k)
        if excess > most and self.tableau.position[k] >= 0:
            worst, most = k, excess
    return worst


cdef double cost_of_direction(Cone self) noexcept nogil:
    """By the first basis's reduced costs. No term is negative, so none cancels another."""
    cdef double d, total = 0
    cdef int p
    for p in range(self.touched_count):
        d = self.tableau.x[self.touched[p]]
        if fabs(d) > TOLERANCE:
            total += self.vertex.z[self.touched[p]] * d
    return total
