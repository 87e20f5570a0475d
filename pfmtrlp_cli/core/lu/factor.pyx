"""B = LU for a basis B drawn from the columns of [A −I], and solves with dense vectors."""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memset

from pfmtrlp_cli.core.lu.columns cimport Column, column_of, view_columns
from pfmtrlp_cli.core.lu.dense cimport Tail
from pfmtrlp_cli.core.lu.lines cimport Packed, make_room
from pfmtrlp_cli.core.lu.markowitz cimport Nucleus
from pfmtrlp_cli.core.lu.singletons cimport Singletons
from pfmtrlp_cli.core.memory cimport Arena, double_array, int_array
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch

# The usual balance between fill and the growth of rounding errors.
cdef double PIVOT_THRESHOLD = 0.1
# What elimination leaves of a dependent column is rounding error, and seldom larger than this.
cdef double SINGULAR_BELOW = 1e-11


@cython.final
cdef class Lu:
    """Singletons first, then Markowitz's pivots, and a dense tail. Solves drop no small numbers.

    `choose` may be offered up to `most_candidates` variables, or m if that is more.
    """

    def __cinit__(self, Matrix A not None, Watch watch not None, int most_candidates=0):
        cdef Arena arena = Arena()
        cdef int m = A.rows, width = max(m, min(most_candidates, m + A.columns))
        self.arena, self.A, self.watch, self.m, self.most_candidates = arena, A, watch, m, width
        self.pivot_threshold, self.singular_below = PIVOT_THRESHOLD, SINGULAR_BELOW
        view_columns(&self.columns, A, arena.ints(m))
        self.candidates = <Column*>arena.zeros(width, sizeof(Column))
        self.is_chosen = arena.flags(width)
        self.singletons, self.nucleus = Singletons(m, width), Nucleus(m, width, watch)
        self.tail = Tail(m)
        self.pivots.row, self.pivots.column = arena.ints(m), arena.ints(m)
        self.slot_of_row, self.row_at = arena.ints(m), arena.ints(m)
        self.position_at = arena.ints(m)
        self.lower.start, self.upper.start = arena.longs(m + 1), arena.longs(m + 1)
        self.diagonal, self.scratch = arena.doubles(m), arena.doubles(m)

    cdef int factor(self, int* basis) except -1 nogil:
        """`basis` lists m variables, and keeps its order. A dependent one is replaced in place by
        a row's variable. Returns how many were replaced.
        """
        cdef int slot, position = 0, replaced = decompose(self, basis, self.m)
        for slot in range(replaced):
            while self.is_chosen[position]:
                position += 1
            self.position_at[slot], basis[position] = position, self.columns.n + self.row_at[slot]
            position += 1
        return replaced

    cdef int choose(self, const int* variables, int count, int* basis) except -1 nogil:
        """Factor a basis made of as many of these variables as are independent, and of rows'
        variables for the rest. Those come first in `basis`, and their number is returned.
        """
        cdef int slot, added = decompose(self, variables, count)
        for slot in range(self.m):
            if slot < added:
                basis[slot] = self.columns.n + self.row_at[slot]
            else:
                basis[slot] = variables[self.position_at[slot]]
            self.position_at[slot] = slot
        return added

    cdef void solve(self, double* rhs) noexcept nogil:
        """In place: in by row, and out by position in the basis."""
        cdef double* x = self.scratch
        cdef int slot, first_dense = self.m - self.tail.size
        for slot in range(self.m):
            x[slot] = rhs[self.row_at[slot]]
        for slot in range(first_dense):
            subtract_line(&self.lower, slot, x)
        self.tail.solve_lower(x + first_dense)
        self.tail.solve_upper(x + first_dense)
        for slot in range(self.m - 1, -1, -1):
            x[slot] /= self.diagonal[slot]
            subtract_line(&self.upper, slot, x)
            rhs[self.position_at[slot]] = x[slot]

    cdef void solve_transposed(self, double* rhs) noexcept nogil:
        """In place: in by position in the basis, and out by row."""
        cdef double* x = self.scratch
        cdef int slot, first_dense = self.m - self.tail.size
        for slot in range(self.m):
            x[slot] = rhs[self.position_at[slot]] - line_times(&self.upper, slot, x)
            x[slot] /= self.diagonal[slot]
        self.tail.solve_upper_transposed(x + first_dense)
        self.tail.solve_lower_transposed(x + first_dense)
        for slot in range(self.m - 1, -1, -1):
            x[slot] -= line_times(&self.lower, slot, x)
            rhs[self.row_at[slot]] = x[slot]

    def factored(self, basis):
        """Factor this basis, and return it with its dependent variables replaced."""
        cdef Arena arena = Arena()
        cdef int* variables = arena.ints_from(basis, self.m, self.A.columns + self.m)
        if len(set(int_array(variables, self.m).tolist())) < self.m:
            raise ValueError("the basis lists a variable twice")
        self.factor(variables)
        return int_array(variables, self.m)

    def solved(self, rhs, *, bint transposed=False):
        cdef Arena arena = Arena()
        cdef double* x = arena.doubles_from(rhs, self.m)
        if not self.is_factored:
            raise ValueError("no basis has been factored")
        if transposed:
            self.solve_transposed(x)
        else:
            self.solve(x)
        return double_array(x, self.m)

    @property
    def entries(self):
        """Of L and U together."""
        cdef int64_t dense = self.tail.size
        return self.lower.start[self.m] + self.upper.start[self.m] + self.m + dense * (dense - 1)


cdef inline void subtract_line(const Packed* lines, int k, double* x) noexcept nogil:
    cdef double factor = x[k]
    cdef int64_t p
    if factor != 0:
        for p in range(lines.start[k], lines.start[k + 1]):
            x[lines.index[p]] -= factor * lines.value[p]


cdef inline double line_times(const Packed* lines, int k, const double* x) noexcept nogil:
    cdef double total = 0
    cdef int64_t p
    for p in range(lines.start[k], lines.start[k + 1]):
        total += lines.value[p] * x[lines.index[p]]
    return total


cdef int decompose(Lu self, const int* variables, int count) except -1 nogil:
    """Returns the number of rows that got no pivot. Their own variables fill the first slots."""
    cdef int j, singletons
    cdef double threshold = min(self.pivot_threshold, 1.0)
    self.is_factored, self.pivots.count = False, 0
    for j in range(count):
        self.candidates[j] = column_of(&self.columns, variables[j])
    self.singletons.load(self.candidates, count, max(self.singular_below, 0.0))
    self.singletons.take_columns(&self.pivots)
    self.singletons.take_rows(&self.pivots, threshold)
    singletons = self.pivots.count

    self.nucleus.clear(count, self.singletons.least, threshold)
    for j in range(count):
        if self.singletons.column_count[j]:
            self.nucleus.add(j, self.candidates[j], self.singletons.row_count)
    self.nucleus.eliminate(&self.pivots)
    self.tail.factor(self.nucleus, &self.pivots)

    cdef int missing = self.m - self.pivots.count
    assign_slots(self, count)
    gather_factors(self, missing, missing + singletons)
    self.work = self.m + self.singletons.row_start[self.m]
    self.work += self.lower.start[self.m] + self.upper.start[self.m]
    self.watch.tick(self.work)
    self.work += self.nucleus.work + self.tail.work
    self.is_factored = True
    return missing


cdef void assign_slots(Lu self, int count) noexcept nogil:
    cdef int i, j, k, slot = self.m - self.pivots.count
    memset(self.slot_of_row, -1, self.m * sizeof(int))
    memset(self.is_chosen, False, count)
    for k in range(self.pivots.count):
        i, j = self.pivots.row[k], self.pivots.column[k]
        self.slot_of_row[i], self.row_at[slot + k], self.position_at[slot + k] = slot + k, i, j
        self.is_chosen[j] = True
    for i in range(self.m - 1, -1, -1):
        if self.slot_of_row[i] < 0:
            slot -= 1
            self.slot_of_row[i], self.row_at[slot] = slot, i


cdef int gather_factors(Lu self, int missing, int first_eliminated) except -1 nogil:
    """Rows before `first_eliminated` still have the entries of A. The nucleus has the others."""
    cdef int j, slot, m = self.m, first_dense = m - self.tail.size
    cdef int64_t p
    for slot in range(m):
        self.lower.start[slot + 1] = self.lower.start[slot]
        self.upper.start[slot + 1] = self.upper.start[slot]
        self.diagonal[slot] = -1.0 if slot < missing else 1.0
        if slot < missing:
            continue
        j = self.position_at[slot]
        if slot < first_eliminated:
            gather(self, slot, self.candidates[j], 0, m)
        else:
            gather(self, slot, self.candidates[j], 0, first_eliminated)
            gather(self, slot, self.nucleus.upper_part(j), first_eliminated, m)
            if slot < first_dense:
                gather(self, slot, self.nucleus.active_part(j), first_eliminated, m)
        for p in range(self.lower.start[slot], self.lower.start[slot + 1]):
            self.lower.value[p] /= self.diagonal[slot]
    return 0


cdef inline int gather(Lu self, int slot, Column column, int first, int end) except -1 nogil:
    """Add the column's entries from slots `first` to `end` to L, U or the diagonal."""
    cdef int64_t below = self.lower.start[slot + 1], above = self.upper.start[slot + 1]
    cdef int p, other
    make_room(&self.lower, below + column.count, self.arena)
    make_room(&self.upper, above + column.count, self.arena)
    for p in range(column.count):
        other = self.slot_of_row[column.index[p]]
        if not first <= other < end:
            continue
        if other < slot:
            self.upper.index[above], self.upper.value[above] = other, column.value[p]
            above += 1
        elif other > slot:
            self.lower.index[below], self.lower.value[below] = other, column.value[p]
            below += 1
        else:
            self.diagonal[slot] = column.value[p]
    self.lower.start[slot + 1], self.upper.start[slot + 1] = below, above
    return 0
