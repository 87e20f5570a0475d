"""Megiddo's pushes, which take a complementary pair of optimal points to a basic pair.

A push moves one number to where a basic solution has it, along the optimal face. If another number
reaches its bound first, the two change roles in a pivot. Either way, there is one fewer to push.
"""

from pfmtrlp_cli.core.crossover.ratios cimport Block, Leeway, dual_block, primal_block
from pfmtrlp_cli.core.crossover.start cimport sort_by_size
from pfmtrlp_cli.core.crossover.tableau cimport TRY_AGAIN, Tableau

# The point is too rough to justify a smaller pivot. The simplex method mends what this lets pass.
cdef double LEAST_PIVOT = 1e-5


cdef int push_prices(Tableau tableau, double tolerance) except -1 nogil:
    """Take the basic reduced costs to zero, the largest first. Returns how many."""
    cdef int* variables = tableau.arena.ints(tableau.m)
    cdef double* sizes = tableau.arena.doubles(tableau.m)
    cdef int k, p, count = 0
    for p in range(tableau.m):
        k = tableau.basis[p]
        variables[count], sizes[count] = k, tableau.z[k]
        count += tableau.z[k] != 0
    sort_by_size(tableau, variables, sizes, count)
    for p in range(count):
        push_price(tableau, variables[p], Leeway(tolerance, LEAST_PIVOT))
    tableau.arena.release(sizes)
    tableau.arena.release(variables)
    return count


cdef int push_price(Tableau tableau, int variable, Leeway leeway) except -1 nogil:
    cdef int position = tableau.position[variable]
    if position < 0:
        return 0
    tableau.find_row(position)
    cdef Block block = dual_block(tableau, -tableau.z[variable], leeway)
    tableau.move_price(position, block.step)
    if block.at >= 0:
        tableau.inverse.find_spike(block.at, NULL)
        if tableau.exchange(position, block.at, block.pivot) == TRY_AGAIN:
            push_price(tableau, variable, leeway)
    return 0


cdef int push_values(Tableau tableau, double tolerance) except -1 nogil:
    """Take the nonbasic variables to their bounds, the nearest first. Returns how many."""
    cdef int k, p, count = 0, total = tableau.n + tableau.m
    cdef int* variables = tableau.arena.ints(total)
    cdef double* sizes = tableau.arena.doubles(total)
    for k in range(total):
        if tableau.position[k] < 0:
            variables[count], sizes[count] = k, tableau.x[k] - tableau.nearest_rest(k)
            count += sizes[count] != 0
    sort_by_size(tableau, variables, sizes, count)
    for p in range(count - 1, -1, -1):
        push_value(tableau, variables[p], Leeway(tolerance, LEAST_PIVOT))
    tableau.arena.release(sizes)
    tableau.arena.release(variables)
    return count


cdef int push_value(Tableau tableau, int variable, Leeway leeway) except -1 nogil:
    cdef double target = tableau.nearest_rest(variable)
    if tableau.position[variable] >= 0:
        return 0
    tableau.find_column(variable)
    cdef Block block = primal_block(tableau, target - tableau.x[variable], leeway)
    tableau.move_value(variable, block.step)
    if block.at < 0:
        tableau.rest_at(variable, target)
        return 0
    tableau.inverse.find_eta(block.at, NULL)
    if tableau.exchange(block.at, variable, block.pivot) == TRY_AGAIN:
        push_value(tableau, variable, leeway)
    return 0
