"""Harris's ratio tests: the largest pivot among those that block a step at nearly the same point.

Each takes the step that is wanted, which has a sign and may be infinite, and returns what is left
of it. A value that is already beyond its bound counts as being on it.
"""

from libc.math cimport copysign, fabs

from pfmtrlp_cli.core.crossover.tableau cimport FALLS, RISES, Tableau


cdef Block primal_block(Tableau tableau, double step, Leeway leeway) noexcept nogil:
    """For the variable whose column was found last."""
    cdef Block block = Block(-1, step)
    cdef double size, room, largest = 0, limit = fabs(step)
    cdef int p
    for p in range(tableau.column.count):
        size = fabs(tableau.column.value[p])
        if size > leeway.least_pivot:
            room = primal_room(tableau, p, step) + leeway.slack
            if room < limit * size:
                limit = room / size
    if limit == fabs(step):
        return block
    for p in range(tableau.column.count):
        size = fabs(tableau.column.value[p])
        if size > max(largest, leeway.least_pivot):
            room = primal_room(tableau, p, step)
            if room / size <= limit:
                block, largest = Block(tableau.column.index[p], copysign(room / size, step)), size
    return block


cdef inline double primal_room(Tableau tableau, int p, double step) noexcept nogil:
    cdef int k = tableau.basis[tableau.column.index[p]]
    if (tableau.column.value[p] > 0) == (step > 0):
        return max(tableau.x[k] - tableau.lp.lower[k], 0.0)
    return max(tableau.lp.upper[k] - tableau.x[k], 0.0)


cdef Block dual_block(Tableau tableau, double step, Leeway leeway) noexcept nogil:
    """For the reduced cost of the variable whose row was found last."""
    cdef Block block = Block(-1, step)
    cdef double size, room, largest = 0, limit = fabs(step)
    cdef int p
    for p in range(tableau.row.count):
        size = fabs(tableau.row.value[p])
        if (size > leeway.least_pivot) & can_block(tableau, p, step):
            room = dual_room(tableau, p, step) + leeway.slack
            if room < limit * size:
                limit = room / size
    if limit == fabs(step):
        return block
    for p in range(tableau.row.count):
        size = fabs(tableau.row.value[p])
        if size > max(largest, leeway.least_pivot) and can_block(tableau, p, step):
            room = dual_room(tableau, p, step)
            if room / size <= limit:
                block, largest = Block(tableau.row.index[p], copysign(room / size, step)), size
    return block


cdef inline bint can_block(Tableau tableau, int p, double step) noexcept nogil:
    """A reduced cost must not fall below zero if its variable can rise, and the reverse."""
    cdef bint grows = (tableau.row.value[p] > 0) == (step > 0)
    return tableau.freedom[tableau.row.index[p]] & (FALLS if grows else RISES) != 0


cdef inline double dual_room(Tableau tableau, int p, double step) noexcept nogil:
    cdef double z = tableau.z[tableau.row.index[p]]
    return max(-z * copysign(1.0, step) * copysign(1.0, tableau.row.value[p]), 0.0)
