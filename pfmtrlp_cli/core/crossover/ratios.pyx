"""Harris's ratio tests: the largest pivot among those that block a step at nearly the same point.

Each takes the step that is wanted, which has a sign and may be infinite, and returns what is left
of it. A value that is already beyond its bound counts as being on it.
"""

from libc.math cimport copysign, fabs

from pfmtrlp_cli.core.crossover.tableau cimport FALLS, RISES, Tableau
from pfmtrlp_cli.core.lu.updates cimport Sparse


cdef struct Search:
    int* near  # the entries that may block within the limit
    double* room  # that each of them has
    int count
    double limit, slack


cdef Block primal_block(Tableau tableau, double step, Leeway leeway) noexcept nogil:
    """For the variable whose column was found last."""
    cdef const int* index = tableau.column.index
    cdef const double* value = tableau.column.value
    cdef Search search = Search(tableau.near, tableau.room, 0, fabs(step), leeway.slack)
    cdef double sign = copysign(1.0, step), above, below
    cdef int k, p
    for p in range(tableau.column.count):
        if fabs(value[p]) > leeway.least_pivot:
            k = tableau.basis[index[p]]
            above, below = tableau.lp.upper[k] - tableau.x[k], tableau.x[k] - tableau.lp.lower[k]
            consider(&search, p, fabs(value[p]), below if sign * value[p] > 0 else above)
    return largest_pivot(&search, &tableau.column, step)


cdef Block dual_block(Tableau tableau, double step, Leeway leeway) noexcept nogil:
    """For the reduced cost of the variable whose row was found last."""
    cdef const int* index = tableau.row.index
    cdef const double* value = tableau.row.value
    cdef Search search = Search(tableau.near, tableau.room, 0, fabs(step), leeway.slack)
    cdef double sign = copysign(1.0, step), rate
    cdef int k, p, blocks
    for p in range(tableau.row.count):
        k, rate = index[p], sign * value[p]
        # A reduced cost must not fall below zero if its variable can rise, and the reverse.
        blocks = RISES * (rate < -leeway.least_pivot) + FALLS * (rate > leeway.least_pivot)
        if tableau.freedom[k] & blocks:
            consider(&search, p, fabs(rate), -copysign(1.0, rate) * tableau.z[k])
    return largest_pivot(&search, &tableau.row, step)


cdef inline void consider(Search* search, int p, double size, double room) noexcept nogil:
    if room < search.limit * size:
        room = max(room, 0.0)
        search.near[search.count], search.room[search.count] = p, room
        search.count += 1
        search.limit = min(search.limit, (room + search.slack) / size)


cdef Block largest_pivot(const Search* search, const Sparse* line, double step) noexcept nogil:
    cdef Block block = Block(-1, step, 0)
    cdef double pivot, length
    cdef int k
    if search.limit < fabs(step):
        for k in range(search.count):
            pivot = line.value[search.near[k]]
            length = search.room[k] / fabs(pivot)
            if length <= search.limit and fabs(pivot) > fabs(block.pivot):
                block = Block(line.index[search.near[k]], copysign(length, step), pivot)
    return block
