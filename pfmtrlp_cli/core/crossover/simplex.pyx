"""The dual and the primal simplex method, for the few steps that the pushes leave.

The dual method shifts the costs until the basis is dual feasible, and removes the primal
violations. The primal method then does the reverse. The shifts are made in the tableau's z or x,
and go when the basic solution is found again.
"""

cimport cython
from libc.math cimport INFINITY, copysign, fabs
from libc.string cimport memset

from pfmtrlp_cli.core.crossover.ratios cimport Block, Leeway, dual_block, primal_block
from pfmtrlp_cli.core.crossover.tableau cimport (
    DONE,
    FALLS,
    REFUSED,
    RISES,
    Tableau,
    dual_excess,
    primal_excess,
)
from pfmtrlp_cli.core.crossover.values cimport find_basic_prices, find_basic_values
from pfmtrlp_cli.core.lu.updates cimport Sparse
from pfmtrlp_cli.core.memory cimport Arena

# Each round leaves only what its shifts hid. If this many do not end that, more will not.
cdef int MOST_ROUNDS = 6
# The share of a tolerance that a ratio test may use up.
cdef double SLACK = 0.1
# After this many steps in a row that gain nothing, ties are broken by random shifts,
cdef int STALL = 30
# of between one and two times this size.
cdef double SHIFT = 1e-8


@cython.final
cdef class Simplex:
    def __cinit__(self, Tableau tableau not None):
        cdef int count = tableau.n + tableau.m
        self.arena, self.tableau = Arena(), tableau
        self.weight, self.suspects = self.arena.doubles(count), self.arena.ints(count)
        self.is_suspect = self.arena.flags(count)

    cdef int evaluate(self) except -1 nogil:
        """Put the basic solution in the tableau."""
        self.is_settled = find_basic_values(self.tableau) & find_basic_prices(self.tableau)
        if not self.is_settled and self.tableau.inverse.updates:
            self.tableau.factor()
            self.evaluate()
        return 0

    cdef bint meets(self, Goal goal) noexcept nogil:
        self.goal = goal
        return self.is_settled and not (find_suspects(self, False) or find_suspects(self, True))

    cdef int pursue(self, Goal goal) except -1 nogil:
        """From one basic solution to another. Returns whether that meets the goal."""
        cdef int64_t before
        for _ in range(MOST_ROUNDS):
            if self.meets(goal):
                return True
            before = self.steps
            if find_suspects(self, False):
                run_dual(self)
                self.evaluate()
            if find_suspects(self, True):
                run_primal(self)
                self.evaluate()
            if self.steps == before or self.steps == self.most_steps:
                break
        return self.meets(goal)


cdef int run_dual(Simplex self) except -1 nogil:
    cdef int leaving, idle = 0
    shift_costs(self, 0)
    while self.steps < self.most_steps:
        leaving = worst_suspect(self, False)
        if leaving < 0:
            break
        idle = 0 if dual_step(self, leaving) else idle + 1
        if idle == STALL:
            shift_costs(self, SHIFT)
    return 0


cdef int dual_step(Simplex self, int leaving) except -1 nogil:
    """Returns whether it has gained anything. A variable that no pivot can help is dropped."""
    cdef int position = self.tableau.position[leaving]
    cdef double excess = self.tableau.x[leaving] - self.tableau.nearest_rest(leaving)
    cdef Leeway leeway = Leeway(SLACK * self.goal.dual_tolerance, self.goal.least_pivot)
    self.tableau.find_row(position)
    cdef Block block = dual_block(self.tableau, copysign(INFINITY, -excess), leeway)
    if block.at < 0:
        return give_up(self, leaving)
    self.tableau.find_column(block.at)
    self.tableau.move_price(position, block.step)
    self.tableau.move_value(block.at, excess / block.pivot)
    reweigh(self, &self.tableau.column, self.tableau.basis, leaving, block.at, block.pivot)
    if not pivot_on(self, position, block.at, block.pivot, False):
        return False
    return fabs(block.step * block.pivot) > leeway.slack


cdef int run_primal(Simplex self) except -1 nogil:
    cdef int entering, idle = 0
    shift_values(self, 0)
    while self.steps < self.most_steps:
        entering = worst_suspect(self, True)
        if entering < 0:
            break
        idle = 0 if primal_step(self, entering) else idle + 1
        if idle == STALL:
            shift_values(self, SHIFT)
    return 0


cdef int primal_step(Simplex self, int entering) except -1 nogil:
    cdef bint rises = self.tableau.z[entering] < 0
    cdef double bound = (self.tableau.lp.upper if rises else self.tableau.lp.lower)[entering]
    cdef Leeway leeway = Leeway(SLACK * self.goal.primal_tolerance, self.goal.least_pivot)
    self.tableau.find_column(entering)
    cdef Block block = primal_block(self.tableau, bound - self.tableau.x[entering], leeway)
    if block.at < 0:
        if fabs(bound) == INFINITY:
            return give_up(self, entering)
        self.tableau.move_value(entering, block.step)
        self.tableau.rest_at(entering, bound)
        self.steps += 1
        return True
    self.tableau.find_row(block.at)
    self.tableau.move_value(entering, block.step)
    self.tableau.move_price(block.at, -self.tableau.z[entering] / block.pivot)
    reweigh(self, &self.tableau.row, NULL, entering, self.tableau.basis[block.at], block.pivot)
    if not pivot_on(self, block.at, entering, block.pivot, True):
        return False
    return fabs(block.step * block.pivot) > leeway.slack


cdef inline int give_up(Simplex self, int variable) noexcept nogil:
    """Leave its violation alone for the rest of this run."""
    self.weight[variable] = INFINITY
    return False


cdef int pivot_on(
    Simplex self, int position, int entering, double pivot, bint of_prices
) except -1 nogil:
    """End a step whose moves are made. Returns whether the pivot was sound."""
    cdef int chosen = entering if of_prices else self.tableau.basis[position]
    cdef int outcome = self.tableau.exchange(position, entering, pivot)
    self.steps += 1
    if outcome != DONE:  # The moves went along a row and a column that cannot be trusted.
        find_basic_values(self.tableau)
        find_basic_prices(self.tableau)
        if of_prices:
            shift_values(self, 0)
        else:
            shift_costs(self, 0)
    if self.tableau.inverse.updates == 0:
        renew(self, of_prices)
    if outcome == REFUSED:
        give_up(self, chosen)
    return outcome == DONE


cdef int renew(Simplex self, bint of_prices) except -1 nogil:
    """Rid the unshifted half of the solution of the errors that the steps have left in it."""
    if of_prices:
        find_basic_prices(self.tableau)
    else:
        find_basic_values(self.tableau)
    for k in range(self.tableau.n + self.tableau.m):
        if violation(self, k, of_prices):
            suspect(self, k)
    return 0


cdef inline double violation(Simplex self, int k, bint of_prices) noexcept nogil:
    """Zero if it is within the goal."""
    cdef double excess, allowed
    if of_prices:
        excess = dual_excess(self.tableau, k)
        allowed = self.goal.dual_tolerance + self.tableau.z_noise[k]
    else:
        excess = primal_excess(self.tableau, k) if self.tableau.position[k] >= 0 else 0.0
        allowed = self.goal.primal_tolerance + self.tableau.x_noise[k]
    return excess if excess > allowed else 0.0


cdef inline void suspect(Simplex self, int k) noexcept nogil:
    if not self.is_suspect[k]:
        self.is_suspect[k], self.suspects[self.suspect_count] = True, k
        self.suspect_count += 1


cdef int find_suspects(Simplex self, bint of_prices) noexcept nogil:
    """Start the list and the weights afresh, and return the number of violations."""
    cdef int k, count = self.tableau.n + self.tableau.m
    memset(self.is_suspect, False, count)
    self.suspect_count = 0
    for k in range(count):
        self.weight[k] = 1
        if violation(self, k, of_prices):
            suspect(self, k)
    return self.suspect_count


cdef int worst_suspect(Simplex self, bint of_prices) except -2 nogil:
    """By Devex's measure, or -1. Those that are within the goal leave the list."""
    cdef int k, p, worst = -1, kept = 0
    cdef double excess, most = 0
    self.tableau.watch.tick(self.suspect_count)
    for p in range(self.suspect_count):
        k = self.suspects[p]
        excess = violation(self, k, of_prices)
        if excess == 0 or self.weight[k] == INFINITY:
            self.is_suspect[k] = False
            continue
        self.suspects[kept] = k
        kept += 1
        if excess * excess > most * self.weight[k]:
            worst, most = k, excess * excess / self.weight[k]
    self.suspect_count = kept
    return worst


cdef void reweigh(
    Simplex self, const Sparse* line, const int* variable_at, int chosen, int other, double pivot
) noexcept nogil:
    """For the variables in the pivot's row or column, whose values have changed too."""
    cdef double weight = self.weight[chosen] / (pivot * pivot)
    cdef int k, p
    for p in range(line.count):
        k = variable_at[line.index[p]] if variable_at != NULL else line.index[p]
        self.weight[k] = max(self.weight[k], weight * line.value[p] * line.value[p])
        suspect(self, k)
    self.weight[other] = max(weight, 1.0)
    suspect(self, other)


cdef void shift_costs(Simplex self, double margin) noexcept nogil:
    """Until each reduced cost has the right sign, with about this margin."""
    cdef double* z = self.tableau.z
    cdef int k
    for k in range(self.tableau.n + self.tableau.m):
        if self.tableau.freedom[k] == RISES:
            z[k] = max(z[k], about(self, margin))
        elif self.tableau.freedom[k] == FALLS:
            z[k] = min(z[k], -about(self, margin))
        else:
            z[k] = 0


cdef void shift_values(Simplex self, double margin) noexcept nogil:
    """Until each basic variable is within its bounds, with about this margin."""
    cdef double lower, upper, inside
    cdef int k, p
    for p in range(self.tableau.m):
        k = self.tableau.basis[p]
        lower, upper = self.tableau.lp.lower[k], self.tableau.lp.upper[k]
        inside = min(about(self, margin), (upper - lower) / 2)
        self.tableau.x[k] = min(max(self.tableau.x[k], lower + inside), upper - inside)


cdef inline double about(Simplex self, double size) noexcept nogil:
    """Between it and its double, by a linear congruential generator."""
    self.seed = 1664525 * self.seed + 1013904223
    return size * (1 + self.seed / 4294967296.0)
