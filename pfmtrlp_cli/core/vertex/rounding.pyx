"""How much rounding error the numbers of a problem may carry."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from pfmtrlp_cli.core.lp cimport Lp
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.scaling cimport Scaled

from pfmtrlp_cli.model.rounding import ROUNDING

# An error of this size in the user's units is mended even where it could be rounding: beside a
# cost of 1e18 on a forbidden route, the other costs still count. But rounded data in billions are
# wrong by more, so for rounded data it must also be this large beside the model's own numbers.
VISIBLE = 1e-9
# Whole numbers, such as the powers of a timestamp, carry no error. Only that of our solves is left.
cdef double OWN_ERROR = 1e-22
# Rounding leaves the last twenty bits of a number all zero only once in a million times.
cdef uint64_t LAST_BITS = 0xFFFFF
# From here on, a double cannot hold every whole number.
cdef double LARGEST_WHOLE = 2.0**53


@cython.final
cdef class Rounding:
    def __init__(self, Scaled scaled not None):
        if self.arena is not None or scaled.lp is None:
            raise TypeError("a Rounding is made once, of a scaled problem")
        cdef Lp lp = scaled.lp
        cdef const double* unit = scaled.unit
        cdef bint whole_matrix = has_whole_matrix(lp, unit)
        cdef bint whole_costs = whole_matrix and has_whole_costs(lp, unit, scaled.objective_unit)
        cdef double visible = VISIBLE
        self.arena = Arena()
        self.of_values = ROUNDING
        self.of_matrix = OWN_ERROR if whole_matrix else self.of_values
        self.of_costs = OWN_ERROR if whole_costs else self.of_values
        self.visible_values = self.arena.doubles(lp.n + lp.m)
        self.visible_costs = self.arena.doubles(lp.n)

        # A typical bound is one. The least cost sets the scale, since most costs may be penalties.
        cdef double value = 0 if whole_matrix and has_exact_bounds(lp, unit) else 1
        cdef double cost = 0 if whole_costs else least_cost(lp)
        cdef int k
        for k in range(lp.n + lp.m):
            self.visible_values[k] = visible * max(1 / unit[k], value)
        for k in range(lp.n):
            self.visible_costs[k] = visible * max(unit[k] / fabs(scaled.objective_unit), cost)
        self.scaled = scaled


cdef bint has_whole_matrix(Lp lp, const double* unit) noexcept nogil:
    cdef int j, p
    cdef double per_unit
    for j in range(lp.n):
        per_unit = 1 / unit[j]
        for p in range(lp.A.start[j], lp.A.start[j + 1]):
            if not is_whole(lp.A.value[p] * (unit[lp.n + lp.A.index[p]] * per_unit)):
                return False
    return True


cdef bint has_whole_costs(Lp lp, const double* unit, double objective_unit) noexcept nogil:
    cdef int j
    for j in range(lp.n):
        if not is_whole(lp.cost[j] * (objective_unit / unit[j])):
            return False
    return True


cdef bint has_exact_bounds(Lp lp, const double* unit) noexcept nogil:
    cdef int k
    for k in range(lp.n + lp.m):
        if not (is_exact(lp.lower[k] * unit[k]) and is_exact(lp.upper[k] * unit[k])):
            return False
    return True


cdef double least_cost(Lp lp) noexcept nogil:
    cdef int j
    cdef double least = 1
    for j in range(lp.n):
        if lp.cost[j] != 0:
            least = min(least, fabs(lp.cost[j]))
    return least


cdef inline bint is_whole(double value) noexcept nogil:
    return not fabs(value) < LARGEST_WHOLE or value == <double><int64_t>value


cdef inline bint is_exact(double value) noexcept nogil:
    """True for the likes of 3, 0.25 and infinity, and false for 0.1."""
    cdef uint64_t bits = 0
    memcpy(&bits, &value, sizeof(double))
    return (bits & LAST_BITS) == 0 or (fabs(value) < LARGEST_WHOLE and is_whole(value))
