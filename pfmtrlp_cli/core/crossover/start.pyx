"""The partition that an interior point suggests, and a first basis from it."""

from libc.math cimport isfinite
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from pfmtrlp_cli.core.crossover.tableau cimport Tableau, primal_excess


cdef enum:
    CLASSES = 128  # of sizes, one for each power of two from 2⁻⁶⁴ on


cdef void make_complementary(Tableau tableau) noexcept nogil:
    """From x for the columns and z for the rows, find the others. Then put each variable on a bound
    or its reduced cost at zero, whichever is the smaller change.
    """
    cdef int k, n = tableau.n
    cdef double lower, upper, value, price
    cdef double* x = tableau.x
    cdef double* z = tableau.z
    tableau.lp.A.add_product(1.0, x, x + n)
    tableau.lp.A.transposed_product(z + n, z)
    for k in range(n + tableau.m):
        lower, upper = tableau.lp.lower[k], tableau.lp.upper[k]
        value = min(max(finite(x[k]), lower), upper)
        price = finite(tableau.lp.cost[k] - z[k] if k < n else z[k])
        if value - lower <= price or lower == upper:
            x[k], z[k] = lower, price
        elif upper - value <= -price:
            x[k], z[k] = upper, price
        else:
            x[k], z[k] = value, 0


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
