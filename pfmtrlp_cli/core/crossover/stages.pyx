"""The stages of crossover, in their order."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int8_t, int64_t
from libc.string cimport memcpy

from pfmtrlp_cli.core.crossover.pushes cimport push_prices, push_values
from pfmtrlp_cli.core.crossover.simplex cimport Goal, Simplex
from pfmtrlp_cli.core.crossover.start cimport choose_basis, make_complementary
from pfmtrlp_cli.core.crossover.tableau cimport Tableau
from pfmtrlp_cli.core.lp cimport AT_LOWER, AT_UPPER, AT_ZERO, BASIC, Lp
from pfmtrlp_cli.core.memory cimport double_array, flag_array, read_doubles
from pfmtrlp_cli.core.watch cimport Watch

# Beyond this tolerance, the caller accepts violations. Up to it, they are polished away.
cdef double TOLERANCE = 1e-9
# What polishing aims for, beside each number's own noise: a rounding error of a typical number.
cdef double FINE = 1e-16
# Beside a worst fault of one. It is above the rounding error of the largest magnified numbers.
cdef double MAGNIFIED_TOLERANCE = 1e-7
# A smaller entry of the tableau may be rounding error.
cdef double LEAST_PIVOT = 1e-9
# A violation within the tolerance is not worth the conditioning that a smaller pivot would cost.
cdef double LEAST_POLISHING_PIVOT = 1e-6
# The simplex method gets this many steps, and one for each row. If it needs more, the point was of
# no use, and a full simplex code is quicker.
cdef int64_t SPARE_STEPS = 200
# Polishing gets those spare steps too, and one for this many rows.
cdef int ROWS_PER_POLISHING_STEP = 10


@cython.final
cdef class Crossover:
    """A nonsingular basis near the point (x, y), with its basic solution.

    Any point will do, but after a rough one `clean_up` takes many steps. Violations within a
    tolerance of more than 1e-9 are left alone. With a smaller tolerance, they are brought down to
    rounding error if possible.
    """

    cdef Tableau tableau
    cdef Goal goal
    cdef readonly int pushes  # of a variable to a bound, or of a reduced cost to zero
    cdef readonly int push_pivots  # the pushes that changed the basis
    cdef readonly int64_t simplex_steps
    cdef readonly bint is_optimal

    def __cinit__(
        self,
        Lp lp not None,
        x,
        y,
        Watch watch not None,
        *,
        double primal_tolerance=TOLERANCE,
        double dual_tolerance=TOLERANCE,
    ):
        if lp.A is None:
            raise TypeError("the problem has not been built")
        if not (0 < primal_tolerance < INFINITY and 0 < dual_tolerance < INFINITY):
            raise ValueError("the tolerances must be positive and finite")
        cdef Tableau tableau = Tableau(lp, watch)
        self.tableau, self.goal = tableau, Goal(primal_tolerance, dual_tolerance, LEAST_PIVOT)
        read_doubles(x, tableau.x, lp.n)
        read_doubles(y, tableau.z + lp.n, lp.m)
        with nogil:
            make_complementary(tableau)
            choose_basis(tableau)
            self.pushes = push_prices(tableau, dual_tolerance)
            self.pushes += push_values(tableau, primal_tolerance)
        self.push_pivots = tableau.pivots

    def clean_up(self, int64_t most_steps):
        """Make the basis optimal, if at most so many simplex steps can."""
        cdef Tableau tableau = finished(self)
        cdef Simplex simplex = Simplex(tableau)
        simplex.most_steps = min(most_steps, SPARE_STEPS + tableau.m)
        self.tableau = None  # an interruption may leave it without a factor
        with nogil:
            simplex.evaluate()
            self.is_optimal = simplex.pursue(self.goal) and polish(simplex, self.goal)
        self.tableau, self.simplex_steps = tableau, simplex.steps

    @property
    def places(self):
        return places(finished(self))

    @property
    def x(self):
        return double_array(finished(self).x, self.tableau.n)

    @property
    def y(self):
        return double_array(finished(self).z + self.tableau.n, self.tableau.m)


cdef Tableau finished(Crossover crossover):
    if crossover.tableau is None:
        raise RuntimeError("crossover has been interrupted")
    return crossover.tableau


def mended(Lp lp not None, start, Watch watch not None, int64_t most_steps):
    """The simplex method alone, from a basis whose faults have been magnified.

    Returns the basis that it reaches, the number of steps, and whether that basis seems optimal.
    """
    cdef Simplex simplex = simplex_at(lp, start, watch, most_steps)
    cdef bint is_optimal
    with nogil:
        is_optimal = simplex.pursue(Goal(MAGNIFIED_TOLERANCE, MAGNIFIED_TOLERANCE, LEAST_PIVOT))
    return places(simplex.tableau), simplex.steps, is_optimal


def resumed(
    Lp lp not None, start, Watch watch not None, int64_t most_steps, double primal_tolerance=0
):
    """The same from the optimal basis of a similar problem, with the tolerances of `Crossover`."""
    cdef Simplex simplex = simplex_at(lp, start, watch, most_steps)
    cdef Goal goal = Goal(max(TOLERANCE, primal_tolerance), TOLERANCE, LEAST_PIVOT)
    cdef bint is_optimal
    with nogil:
        is_optimal = simplex.pursue(goal) and polish(simplex, goal)
    return places(simplex.tableau), simplex.steps, is_optimal


cdef Simplex simplex_at(Lp lp, start, Watch watch, int64_t most_steps):
    if lp.A is None:
        raise TypeError("the problem has not been built")
    cdef Tableau tableau = Tableau(lp, watch)
    cdef Simplex simplex = Simplex(tableau)
    cdef const int8_t* place = tableau.arena.flags_from(start, lp.n + lp.m)
    simplex.most_steps = most_steps
    with nogil:
        start_from(tableau, place)
        simplex.evaluate()
    return simplex


cdef int polish(Simplex simplex, Goal goal) except -1 nogil:
    """Remove what violations a few more steps can. Returns whether the goal is still met."""
    cdef Goal fine = Goal(
        finer(goal.primal_tolerance), finer(goal.dual_tolerance), LEAST_POLISHING_PIVOT
    )
    if simplex.meets(fine):
        return True
    cdef int count = simplex.tableau.n + simplex.tableau.m
    cdef int* position = simplex.arena.ints(count)
    cdef double* x = simplex.arena.doubles(count)
    memcpy(position, simplex.tableau.position, count * sizeof(int))
    memcpy(x, simplex.tableau.x, count * sizeof(double))
    cdef int64_t steps = SPARE_STEPS + simplex.tableau.m // ROWS_PER_POLISHING_STEP
    simplex.most_steps = min(simplex.most_steps, simplex.steps + steps)
    if simplex.pursue(fine) or simplex.meets(goal):
        return True
    memcpy(simplex.tableau.position, position, count * sizeof(int))
    memcpy(simplex.tableau.x, x, count * sizeof(double))
    simplex.tableau.factor()
    simplex.evaluate()
    return simplex.meets(goal)


cdef inline double finer(double tolerance) noexcept nogil:
    return tolerance if tolerance > TOLERANCE else min(tolerance, FINE)


cdef int start_from(Tableau tableau, const int8_t* place) except -1 nogil:
    cdef int k, basics = 0
    for k in range(tableau.n + tableau.m):
        tableau.position[k] = basics if place[k] == BASIC else -1
        if place[k] == BASIC:
            basics += 1
        elif place[k] == AT_LOWER and tableau.lp.lower[k] > -INFINITY:
            tableau.x[k] = tableau.lp.lower[k]
        elif place[k] == AT_UPPER and tableau.lp.upper[k] < INFINITY:
            tableau.x[k] = tableau.lp.upper[k]
    if basics != tableau.m:
        with gil:
            raise ValueError(f"{basics} variables are basic, and there are {tableau.m} rows")
    return tableau.factor()


cdef object places(Tableau tableau):
    cdef int k, count = tableau.n + tableau.m
    cdef int8_t* place = tableau.arena.flags(count)
    for k in range(count):
        if tableau.position[k] >= 0:
            place[k] = BASIC
        elif tableau.x[k] == tableau.lp.lower[k]:
            place[k] = AT_LOWER
        else:
            place[k] = AT_UPPER if tableau.x[k] == tableau.lp.upper[k] else AT_ZERO
    return flag_array(place, count)
