"""Crossover's simplex method, from a basis whose faults have been magnified."""

from libc.math cimport INFINITY
from libc.stdint cimport int8_t, int64_t

from pfmtrlp_cli.core.crossover.simplex cimport Goal, Simplex
from pfmtrlp_cli.core.crossover.tableau cimport Tableau
from pfmtrlp_cli.core.lp cimport AT_LOWER, AT_UPPER, AT_ZERO, BASIC, Lp
from pfmtrlp_cli.core.memory cimport flag_array
from pfmtrlp_cli.core.watch cimport Watch

# Beside a worst fault of one. It is above the rounding error of the largest magnified numbers.
cdef double TOLERANCE = 1e-7
# A smaller entry of the tableau may be rounding error, which only a precise pivot can tell.
cdef double LEAST_PIVOT = 1e-9


def mended(Lp lp not None, places, Watch watch not None, int64_t most_steps):
    """The basis that it reaches, the number of steps, and whether that basis seems optimal."""
    if lp.A is None:
        raise TypeError("the problem has not been built")
    cdef Tableau tableau = Tableau(lp, watch)
    cdef Simplex simplex = Simplex(tableau)
    cdef int8_t* place = tableau.arena.flags_from(places, lp.n + lp.m)
    cdef bint is_optimal
    simplex.most_steps, simplex.most_work = most_steps, INFINITY
    with nogil:
        start_from(tableau, place)
        simplex.evaluate()
        is_optimal = simplex.pursue(Goal(TOLERANCE, TOLERANCE, LEAST_PIVOT))
        read_places(tableau, place)
    return flag_array(place, lp.n + lp.m), simplex.steps, is_optimal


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


cdef void read_places(Tableau tableau, int8_t* place) noexcept nogil:
    cdef int k
    for k in range(tableau.n + tableau.m):
        if tableau.position[k] >= 0:
            place[k] = BASIC
        elif tableau.x[k] == tableau.lp.lower[k]:
            place[k] = AT_LOWER
        else:
            place[k] = AT_UPPER if tableau.x[k] == tableau.lp.upper[k] else AT_ZERO
