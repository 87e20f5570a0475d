"""A basis, a primal and a dual point beside it, and the columns and rows of B⁻¹[A −I]."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from pfmtrlp_cli.core.lp cimport Lp
from pfmtrlp_cli.core.lu.factor cimport Lu
from pfmtrlp_cli.core.lu.updates cimport Inverse, new_sparse
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.watch cimport Watch

# A variable joins the first basis only if this share of its column is independent of the others.
cdef double WELL_APART = 1e-2
# An entry of a row below this is rounding error.
cdef double TINY = 1e-14
# Two ways to find a pivot differ by this share when it is unsound,
cdef double UNSOUND = 1e-6
# and by this one when it is time for a new factorisation.
cdef double INACCURATE = 1e-8
# Once the rows of A that a row needs hold this share of A, to list its entries does not pay.
cdef double DENSE_SHARE = 0.3


@cython.final
cdef class Tableau:
    """The points need not be basic: x may lie between bounds off the basis, and z be nonzero on it.
    Moves keep their residuals. So to overwrite an entry is to shift the right-hand side or a cost.
    """

    def __cinit__(self, Lp lp not None, Watch watch not None):
        cdef Arena arena = Arena()
        cdef int m = lp.m, n = lp.n
        self.arena, self.lp, self.watch, self.m, self.n = arena, lp, watch, m, n
        self.by_rows = lp.by_rows()
        self.lu = Lu(lp.A, watch, 2 * m)
        self.inverse = Inverse(self.lu)
        self.basis, self.position = arena.ints(m), arena.ints(n + m)
        self.freedom = arena.flags(n + m)
        self.x, self.z = arena.doubles(n + m), arena.doubles(n + m)
        self.x_noise, self.z_noise = arena.doubles(n + m), arena.doubles(n + m)
        new_sparse(&self.column, m, arena)
        new_sparse(&self.prices, m, arena)
        new_sparse(&self.row, n + m, arena)
        self.sums, self.is_summed = arena.doubles(n), arena.flags(n)
        self.near, self.room = arena.ints(n + m), arena.doubles(n + m)

    cdef int start_from(self, const int* variables, int count) except -1 nogil:
        """Make a well-conditioned basis from these variables, of which the first are preferred."""
        cdef double usual = self.lu.singular_below
        self.lu.singular_below = WELL_APART
        self.lu.choose(variables, min(count, self.lu.most_candidates), self.basis)
        self.lu.singular_below = usual
        self.inverse.restart()
        list_positions(self)
        return 0

    cdef int factor(self) except -1 nogil:
        """Of the variables whose position is not -1. They get new ones, in the order of A's memory.

        A dependent variable leaves the basis.
        """
        cdef int k, count = 0
        for k in range(self.n + self.m):
            if self.position[k] >= 0:
                self.basis[count], self.position[k] = k, count
                count += 1
        if self.lu.factor(self.basis):
            list_positions(self)
        self.inverse.restart()
        return 0

    cdef int find_column(self, int variable) except -1 nogil:
        return self.inverse.find_spike(variable, &self.column)

    cdef int find_row(self, int position) except -1 nogil:
        cdef int i, p, entries = 0
        self.inverse.find_eta(position, &self.prices)
        for p in range(self.prices.count):
            i = self.prices.index[p]
            entries += self.by_rows.start[i + 1] - self.by_rows.start[i]
        if entries > DENSE_SHARE * self.by_rows.start[self.m]:
            sum_rows_densely(self)
        else:
            sum_rows(self)
        for p in range(self.prices.count):
            add_to_row(self, self.n + self.prices.index[p], -self.prices.value[p])
        return self.watch.tick(entries)

    cdef void move_value(self, int variable, double step) noexcept nogil:
        """Of the nonbasic variable whose column was found last."""
        cdef int p
        self.x[variable] += step
        for p in range(self.column.count):
            self.x[self.basis[self.column.index[p]]] -= step * self.column.value[p]

    cdef void move_price(self, int position, double step) noexcept nogil:
        """The reduced cost of the basic variable whose row was found last."""
        cdef int p
        self.z[self.basis[position]] += step
        for p in range(self.row.count):
            self.z[self.row.index[p]] += step * self.row.value[p]

    cdef int exchange(self, int position, int variable, double pivot) except -1 nogil:
        """Bring the variable into the basis, once its spike and the position's eta are found.

        An unsound pivot is refused. If the updates may be to blame, they are cleared away.
        """
        cdef int leaving = self.basis[position]
        cdef double error = fabs(self.inverse.pivot(position) / pivot - 1)
        if not error < UNSOUND:
            if self.inverse.updates == 0:
                return REFUSED
            self.factor()
            return TRY_AGAIN
        self.inverse.replace(position)
        self.basis[position], self.position[variable] = variable, position
        self.freedom[variable], self.z[variable] = 0, 0
        self.position[leaving] = -1
        self.rest_at(leaving, self.nearest_rest(leaving))
        self.pivots += 1
        if error > INACCURATE or self.inverse.is_worn():
            self.factor()
        return DONE

    cdef void rest_at(self, int variable, double value) noexcept nogil:
        """Give a nonbasic variable this value."""
        self.x[variable] = value
        self.freedom[variable] = (
            RISES * (value < self.lp.upper[variable]) + FALLS * (value > self.lp.lower[variable])
        )

    cdef double nearest_rest(self, int variable) noexcept nogil:
        """The nearer bound, or zero for a variable without any."""
        cdef double lower = self.lp.lower[variable], upper = self.lp.upper[variable]
        if lower == -INFINITY:
            return upper if upper < INFINITY else 0.0
        return upper if upper - self.x[variable] < self.x[variable] - lower else lower


cdef void list_positions(Tableau self) noexcept nogil:
    cdef int k
    memset(self.position, -1, (self.n + self.m) * sizeof(int))
    for k in range(self.m):
        self.position[self.basis[k]] = k
    for k in range(self.n + self.m):
        self.freedom[k] = 0
        if self.position[k] < 0:
            self.rest_at(k, min(max(self.x[k], self.lp.lower[k]), self.lp.upper[k]))


cdef inline void add_to_row(Tableau self, int variable, double value) noexcept nogil:
    self.row.index[self.row.count], self.row.value[self.row.count] = variable, value
    self.row.count += (self.freedom[variable] != 0) & (fabs(value) > TINY)


cdef void sum_rows(Tableau self) noexcept nogil:
    cdef const int* index = self.by_rows.index
    cdef const double* value = self.by_rows.value
    cdef int* summed = self.row.index
    cdef double* sums = self.sums
    cdef int i, j, p, q, count = 0
    cdef double price
    for q in range(self.prices.count):
        i, price = self.prices.index[q], self.prices.value[q]
        for p in range(self.by_rows.start[i], self.by_rows.start[i + 1]):
            j = index[p]
            sums[j] += price * value[p]
            summed[count] = j
            count += not self.is_summed[j]
            self.is_summed[j] = True
    self.row.count = 0
    for p in range(count):
        j = summed[p]
        add_to_row(self, j, sums[j])
        sums[j], self.is_summed[j] = 0, False


cdef void sum_rows_densely(Tableau self) noexcept nogil:
    cdef const int* index = self.by_rows.index
    cdef const double* value = self.by_rows.value
    cdef double* sums = self.sums
    cdef int i, j, p, q
    cdef double price
    for q in range(self.prices.count):
        i, price = self.prices.index[q], self.prices.value[q]
        for p in range(self.by_rows.start[i], self.by_rows.start[i + 1]):
            sums[index[p]] += price * value[p]
    self.row.count = 0
    for j in range(self.n):
        add_to_row(self, j, sums[j])
        sums[j] = 0
