"""The stages of crossover, in their order."""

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

from pfmtrlp_cli.core.crossover.outcome import Crossover

# Beyond this tolerance, the caller accepts violations. Up to it, they are polished away.
cdef double TOLERANCE = 1e-9
# What polishing aims for, beside each number's own noise: a rounding error of a typical number.
cdef double FINE = 1e-16
# A smaller entry of the tableau may be rounding error.
cdef double LEAST_PIVOT = 1e-9
# A violation within the tolerance is not worth the conditioning that a smaller pivot would cost.
cdef double LEAST_POLISHING_PIVOT = 1e-6
# The simplex method gets this many steps, and one for each row. If it needs more, the point was of
# no use, and a full simplex code is quicker.
cdef int64_t SPARE_STEPS = 200
# Polishing gets those spare steps too, and one for this many rows.
cdef int ROWS_PER_POLISHING_STEP = 10


def cross_over(
    Lp lp not None,
    x,
    y,
    Watch watch not None,
    *,
    double primal_tolerance=TOLERANCE,
    double dual_tolerance=TOLERANCE,
    int64_t most_steps,
):
    """A basis near the point (x, y), optimal if at most `most_steps` simplex steps can make it so.

    Any point will do, but a rough one costs steps. Violations within a tolerance of more than 1e-9
    are left alone. With a smaller tolerance, they are brought down to rounding error if possible.
    """
    if lp.A is None:
        raise TypeError("the problem has not been built")
    if not (0 < primal_tolerance < INFINITY and 0 < dual_tolerance < INFINITY):
        raise ValueError("the tolerances must be positive and finite")
    cdef Tableau tableau = Tableau(lp, watch)
    cdef Simplex simplex = Simplex(tableau)
    cdef Goal goal = Goal(primal_tolerance, dual_tolerance, LEAST_PIVOT)
    cdef int pushes, push_pivots
    cdef bint is_optimal
    read_doubles(x, tableau.x, lp.n)
    read_doubles(y, tableau.z + lp.n, lp.m)
    with nogil:
        make_complementary(tableau)
        choose_basis(tableau)
        pushes = push_prices(tableau, dual_tolerance)
        pushes += push_values(tableau, primal_tolerance)
        push_pivots = tableau.pivots
        simplex.most_steps = min(most_steps, SPARE_STEPS + lp.m)
        simplex.evaluate()
        is_optimal = simplex.pursue(goal) and polish(simplex, goal)
    x, y = double_array(tableau.x, lp.n), double_array(tableau.z + lp.n, lp.m)
    return Crossover(places(tableau), x, y, pushes, push_pivots, simplex.steps, is_optimal)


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
