"""The one-sided derivatives of the optimum by a right-hand side, at a degenerate vertex.

Each is the optimum of an LP in the direction d that leaves the vertex: the row's bound moves by
one, the other bounds that the vertex is on are zero, and those that it is not on are gone. So no
step size has to be chosen. The dual simplex method solves it from the vertex's basis. Its steps are
then undone, at a cost that follows what they have touched, so no row inherits another's errors.
"""

cimport cython
from libc.math cimport INFINITY, NAN, copysign, fabs
from libc.stdint cimport int8_t, int64_t
from libc.string cimport memcpy

from pfmtrlp_cli.core.crossover.ratios cimport Block, Leeway, dual_block
from pfmtrlp_cli.core.crossover.tableau cimport DONE, REFUSED, Tableau, dual_excess, primal_excess
from pfmtrlp_cli.core.lp cimport Lp, new_lp
from pfmtrlp_cli.core.lu.updates cimport Sparse
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.ranging.ranges cimport Ranges

# Beside a move of one in the scaled problem, a smaller violation or entry may be rounding error.
cdef double TOLERANCE = 1e-9
# A reduced cost may pass zero by this much, for the sake of a larger pivot.
cdef double SLACK = 1e-12
# A smaller pivot would cost the prices the digits in which they are compared.
cdef double LEAST_PIVOT = 1e-7
# The cost of a direction and its bound from the prices must agree to this share.
cdef double LARGEST_GAP = 1e-7


cdef struct Variables:
    int count
    int* members
    int8_t* has


@cython.final
cdef class Cone:
    """The directions from an optimal vertex."""

    cdef Tableau vertex  # with the first basis and its reduced costs
    cdef Tableau tableau  # whose x is d, measured from the bounds
    cdef Variables moved, priced  # whose d, and whose reduced cost, the steps have changed
    cdef double* weight  # Devex's, where it is above one
    cdef int8_t* is_barred  # for each row, down and up: whether that move is known to be infeasible
    cdef bint needs_factor  # whether the factor is of another basis than the first
    cdef bint is_busy  # an interruption leaves it so, and perhaps without a factor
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
        self.vertex, self.tableau, self.needs_factor = vertex, Tableau(cone, vertex.watch), True
        cdef Arena arena = self.tableau.arena
        self.moved = Variables(0, arena.ints(count), arena.flags(count))
        self.priced = Variables(0, arena.ints(count), arena.flags(count))
        self.weight = arena.doubles(count)
        self.is_barred = arena.flags(2 * <int64_t>vertex.m)

    @property
    def work(self):
        """So far, in steps of an inner loop."""
        return self.tableau.inverse.work + self.other_work

    def surcharge(self, int row, bint rises, int most_steps):
        """What it costs to move the row's bound by one, beyond what the first basis says.

        It is never negative. It is infinite if the move leaves no feasible point, and NaN if so
        many steps did not settle it.
        """
        cdef double surcharge
        if not 0 <= row < self.vertex.m:
            raise ValueError(f"there is no row {row}")
        if self.is_busy:
            raise RuntimeError("the steps for another row have not ended")
        if self.is_barred[2 * <int64_t>row + rises]:
            return INFINITY
        self.is_busy = True
        with nogil:
            start_again(self)
            move_bound(self, self.vertex.n + row, 1.0 if rises else -1.0)
            surcharge = run_dual(self, row, rises, most_steps)
        self.is_busy = False
        return surcharge


cdef int start_again(Cone self) except -1 nogil:
    cdef int k, p, count = self.vertex.n + self.vertex.m
    for p in range(self.priced.count):
        k = self.priced.members[p]
        self.tableau.z[k], self.priced.has[k] = self.vertex.z[k], False
    for p in range(self.moved.count):
        k = self.moved.members[p]
        self.tableau.x[k], self.tableau.z[k], self.moved.has[k] = 0, self.vertex.z[k], False
        self.tableau.position[k], self.weight[k] = self.vertex.position[k], 0
        self.tableau.freedom[k] = self.vertex.freedom[k]
        if self.vertex.position[k] >= 0:
            self.tableau.basis[self.vertex.position[k]] = k
    self.moved.count = self.priced.count = 0
    if self.needs_factor:  # which gives the variables the positions that they have at the vertex
        memcpy(self.tableau.position, self.vertex.position, count * sizeof(int))
        memcpy(self.tableau.z, self.vertex.z, count * sizeof(double))
        memcpy(self.tableau.freedom, self.vertex.freedom, count)
        self.tableau.factor()
        self.needs_factor = False
        self.other_work += self.tableau.lu.work + count
    self.tableau.inverse.undo()
    return 0


cdef int move_bound(Cone self, int k, double step) except -1 nogil:
    """A nonbasic variable goes with its bound, and a basic one is left behind."""
    cdef double* d = self.tableau.x
    if self.tableau.position[k] < 0:
        move(self, k, step)
    add(&self.moved, k)
    d[k] -= step
    return 0


cdef double run_dual(Cone self, int row, bint rises, int most_steps) except? -1 nogil:
    cdef Leeway leeway = Leeway(SLACK, TOLERANCE)
    cdef int leaving, position
    cdef double excess, cost, gain = 0
    cdef Block block
    for _ in range(most_steps):
        leaving = worst_violation(self)
        if leaving < 0:
            cost = cost_of_direction(self)
            return cost if is_least(self, cost, gain) else NAN
        position, excess = self.tableau.position[leaving], self.tableau.x[leaving]
        find_row(self, position)
        block = dual_block(self.tableau, copysign(INFINITY, -excess), leeway)
        if block.at < 0:
            learn_from_ray(self, excess)
            return INFINITY if self.is_barred[2 * <int64_t>row + rises] else NAN
        if not (fabs(block.pivot) > LEAST_PIVOT and take_step(self, position, block)):
            break
        gain += fabs(block.step * excess)
    return NAN


cdef int find_row(Cone self, int position) except -1 nogil:
    cdef const int* start = self.vertex.by_rows.start
    cdef int i, p
    self.tableau.find_row(position)
    for p in range(self.tableau.prices.count):
        i = self.tableau.prices.index[p]
        self.other_work += start[i + 1] - start[i]
    return 0


cdef void learn_from_ray(Cone self, double excess) noexcept nogil:
    """Nothing mends this excess, so the row of B⁻¹ is a Farkas vector for each row that it has."""
    cdef const Sparse* ray = &self.tableau.prices
    cdef double largest = 1
    cdef int p
    for p in range(ray.count):
        largest = max(largest, fabs(ray.value[p]))
    for p in range(ray.count):
        if fabs(ray.value[p]) > LEAST_PIVOT * largest:
            self.is_barred[2 * <int64_t>ray.index[p] + (ray.value[p] * excess > 0)] = True


cdef int take_step(Cone self, int position, Block block) except -1 nogil:
    """Returns whether the pivot was sound."""
    cdef int p
    self.tableau.move_price(position, block.step)
    for p in range(self.tableau.row.count):
        add(&self.priced, self.tableau.row.index[p])
    move(self, block.at, self.tableau.x[self.tableau.basis[position]] / block.pivot)
    reweigh(self, self.tableau.basis[position], block)
    cdef int outcome = self.tableau.exchange(position, block.at, block.pivot)
    if outcome != REFUSED and self.tableau.inverse.updates == 0:
        self.needs_factor = True
        self.other_work += self.tableau.lu.work + self.vertex.n
    return outcome == DONE


cdef void reweigh(Cone self, int leaving, Block block) noexcept nogil:
    cdef const Sparse* column = &self.tableau.column
    cdef double weight = max(self.weight[leaving], 1.0) / (block.pivot * block.pivot)
    cdef int k, p
    for p in range(column.count):
        k = self.tableau.basis[column.index[p]]
        self.weight[k] = max(self.weight[k], weight * column.value[p] * column.value[p])
    self.weight[block.at] = weight


cdef int move(Cone self, int k, double step) except -1 nogil:
    """A nonbasic variable, and the basic ones with it."""
    cdef int p
    self.tableau.find_column(k)
    self.tableau.move_value(k, step)
    add(&self.moved, k)
    for p in range(self.tableau.column.count):
        add(&self.moved, self.tableau.basis[self.tableau.column.index[p]])
    return 0


cdef inline void add(Variables* variables, int k) noexcept nogil:
    if not variables.has[k]:
        variables.has[k], variables.members[variables.count] = True, k
        variables.count += 1


cdef int worst_violation(Cone self) except -2 nogil:
    """The basic variable that is furthest beyond its bound by Devex's measure, or -1."""
    cdef int k, p, worst = -1
    cdef double excess, most = 0
    self.other_work += self.moved.count
    self.tableau.watch.tick(self.moved.count)
    for p in range(self.moved.count):
        k = self.moved.members[p]
        excess = primal_excess(self.tableau, k)
        if excess > TOLERANCE and self.tableau.position[k] >= 0:
            if excess * excess > most * max(self.weight[k], 1.0):
                worst, most = k, excess * excess / max(self.weight[k], 1.0)
    return worst


cdef double cost_of_direction(Cone self) noexcept nogil:
    """By the first basis's reduced costs. No term is negative, so none cancels another."""
    cdef double d, total = 0
    cdef int p
    for p in range(self.moved.count):
        d = self.tableau.x[self.moved.members[p]]
        if fabs(d) > TOLERANCE:
            total += self.vertex.z[self.moved.members[p]] * d
    return total


cdef bint is_least(Cone self, double cost, double gain) noexcept nogil:
    """Whether the prices are still feasible, and what their steps have gained is that cost."""
    cdef int p
    for p in range(self.priced.count):
        if dual_excess(self.tableau, self.priced.members[p]) > TOLERANCE:
            return False
    return fabs(cost - gain) <= TOLERANCE + LARGEST_GAP * cost
