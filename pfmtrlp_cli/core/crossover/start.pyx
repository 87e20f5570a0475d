"""The partition that an interior point suggests, and a first basis from it."""

from libc.math cimport INFINITY, exp2, fabs, isfinite
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from pfmtrlp_cli.core.crossover.tableau cimport Tableau, primal_excess


cdef enum:
    CLASSES = 128  # of sizes, one for each power of two from 2⁻⁶⁴ on


cdef void make_complementary(Tableau tableau) noexcept nogil:
    """From x for the columns and z for the rows, find the others. Then put each variable on a bound
    or its reduced cost at zero, whichever is the smaller change beside others of its kind.
    """
    cdef int k, n = tableau.n
    cdef double* x = tableau.x
    cdef double* z = tableau.z
    tableau.lp.A.add_product(1.0, x, x + n)
    tableau.lp.A.transposed_product(z + n, z)
    for k in range(n + tableau.m):
        x[k] = min(max(finite(x[k]), tableau.lp.lower[k]), tableau.lp.upper[k])
        z[k] = finite(tableau.lp.cost[k] - z[k] if k < n else z[k])
    cdef double rate = exchange_rate(tableau, exchange_rate(tableau, 1.0))
    for k in range(n + tableau.m):
        if gap(tableau, k) <= rate * fabs(z[k]):
            x[k] = tableau.lp.lower[k] if z[k] > 0 else tableau.lp.upper[k]
        else:
            z[k] = 0


cdef inline double gap(Tableau tableau, int k) noexcept nogil:
    """From the bound that the variable's reduced cost presses it to."""
    if tableau.z[k] > 0:
        return tableau.x[k] - tableau.lp.lower[k]
    return tableau.lp.upper[k] - tableau.x[k]


cdef double exchange_rate(Tableau tableau, double guess) noexcept nogil:
    """The typical distance of the variables off their bounds, over the others' typical price.

    Both are geometric means, and `guess` tells the two groups apart.
    """
    cdef double distance, price, distances = 0, prices = 0, inside = 0, outside = 0
    cdef int k
    for k in range(tableau.n + tableau.m):
        distance, price = -primal_excess(tableau, k), fabs(tableau.z[k])
        if tableau.lp.lower[k] == tableau.lp.upper[k]:
            continue
        if distance == INFINITY:  # A free variable near zero is no sign that values are small.
            distance, price = max(fabs(tableau.x[k]), guess), 0
        if distance > guess * price:
            distances, inside = distances + class_of(distance), inside + 1
        elif price > 0:
            prices, outside = prices + class_of(price), outside + 1
    return exp2(prices / outside - distances / inside) if inside and outside else guess


cdef inline double finite(double value) noexcept nogil:
    return value if isfinite(value) else 0.0


cdef int choose_basis(Tableau tableau) except -1 nogil:
    """From the variables with no reduced cost. Those far from their bounds are preferred."""
    cdef int k, count = 0, total = tableau.n + tableau.m
    cdef int* variables = tableau.arena.ints(total)
    cdef double* room = tableau.arena.doubles(total)
    for k in range(total):
        if tableau.z[k] == 0 and tableau.lp.lower[k] < tableau.lp.upper[k]:
            variables[count], room[count] = k, -primal_excess(tableau, k)
            count += 1
    sort_by_size(tableau, variables, room, count)
    tableau.start_from(variables, count)
    tableau.arena.release(room)
    tableau.arena.release(variables)
    return 0


cdef int sort_by_size(
    Tableau tableau, int* variables, const double* sizes, int count
) except -1 nogil:
    """The largest first, to within a factor of two."""
    cdef int[CLASSES + 1] start
    cdef int* unsorted = tableau.arena.ints(count)
    cdef int k, rank
    memcpy(unsorted, variables, count * sizeof(int))
    for rank in range(CLASSES + 1):
        start[rank] = 0
    for k in range(count):
        start[class_of(sizes[k]) + 1] += 1
    for rank in range(CLASSES):
        start[rank + 1] += start[rank]
    for k in range(count):
        rank = class_of(sizes[k])
        variables[start[rank]] = unsorted[k]
        start[rank] += 1
    tableau.arena.release(unsorted)
    return 0


cdef inline int class_of(double size) noexcept nogil:
    cdef uint64_t bits = 0
    memcpy(&bits, &size, sizeof(double))
    cdef int exponent = <int>((bits >> 52) & 0x7FF) - 1023
    return min(max(CLASSES // 2 - exponent, 0), CLASSES - 1)
