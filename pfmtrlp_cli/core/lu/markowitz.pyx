"""Gaussian elimination with Markowitz's choice of pivots, for what the singletons leave."""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memset

from pfmtrlp_cli.core.lu.buckets cimport empty_buckets, first_with, new_buckets, put_in, take_out
from pfmtrlp_cli.core.lu.columns cimport Column
from pfmtrlp_cli.core.lu.lines cimport make_room_in, move_to_end, new_loose
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.watch cimport Watch

# Zlatev's rule: a search of more rows and columns than this saves little fill.
cdef int SEARCHED = 4
# Dense elimination is quicker once the best pivot updates this share of the active matrix,
cdef double DENSE_SHARE = 0.02
# and at least this many entries, which pay for the calls of the BLAS.
cdef double DENSE_UPDATES = 50
# A column this many times longer than √m would be searched at most pivots, so it waits for the end.
cdef double LONG = 10
# Spare room in each line, so that the first fill does not move it.
cdef int SPARE = 4


cdef enum:
    OUT = 0
    ACTIVE = 1
    WAITING = 2


cdef struct Choice:
    int row, column
    double updates, share  # Markowitz's count, and the pivot over its column's largest entry


@cython.final
cdef class Nucleus:
    """The factors stay in `columns`: a pivot's column ends as its entries of U, the pivot, and its
    entries of L times the pivot. There may be more columns than rows, or fewer.
    """

    def __cinit__(self, int m, int most_columns, Watch watch not None):
        cdef Arena arena = Arena()
        self.arena, self.watch, self.m = arena, watch, m
        new_loose(&self.columns, most_columns, arena)
        new_loose(&self.rows, m, arena)
        self.columns.value = arena.doubles(0)
        self.in_upper, self.state = arena.ints(most_columns), arena.flags(most_columns)
        self.largest = arena.doubles(most_columns)
        self.row_count, self.seen_in = arena.ints(m), arena.ints(m)
        self.multiplier = arena.doubles(m)
        new_buckets(&self.rows_by_count, m + max(m, most_columns) + 1, arena)
        new_buckets(&self.columns_by_count, most_columns + max(m, most_columns) + 1, arena)

    cdef void clear(self, int width, const double* least, double threshold) noexcept nogil:
        self.width, self.least, self.threshold = width, least, threshold
        self.columns.used = self.rows.used = self.columns_left = self.rows_left = 0
        self.work = 0
        memset(self.state, OUT, width)
        memset(self.row_count, 0, self.m * sizeof(int))
        memset(self.multiplier, 0, self.m * sizeof(double))

    cdef int add(self, int j, Column column, const int* row_is_active) except -1 nogil:
        cdef int p, count = 0
        cdef double largest = 0
        self.columns.count[j] = self.in_upper[j] = 0
        move_to_end(&self.columns, j, column.count + SPARE, self.arena)
        cdef int* index = self.columns.index + self.columns.start[j]
        cdef double* value = self.columns.value + self.columns.start[j]
        for p in range(column.count):
            if row_is_active[column.index[p]] and column.value[p] != 0:
                index[count], value[count] = column.index[p], column.value[p]
                largest = max(largest, fabs(column.value[p]))
                count += 1
        self.columns.count[j], self.largest[j] = count, largest
        if count > LONG * sqrt(self.m):
            self.state[j] = WAITING
        elif largest > self.least[j]:
            self.state[j] = ACTIVE
            self.columns_left += 1
            for p in range(count):
                self.row_count[index[p]] += 1
        return 0

    cdef int eliminate(self, Pivots* pivots) except -1 nogil:
        """Add pivots for as long as what is left is sparse."""
        cdef int j, first = pivots.count
        cdef Choice choice
        if self.columns_left:
            list_rows(self)
        while self.columns_left:
            choice = search(self)
            if choice.row < 0 or choice.updates > max(
                DENSE_UPDATES, DENSE_SHARE * self.rows_left * self.columns_left
            ):
                break
            pivot_on(self, choice.row, choice.column)
            pivots.row[pivots.count], pivots.column[pivots.count] = choice.row, choice.column
            pivots.count += 1
        for j in range(self.width):
            if self.state[j] == WAITING:
                catch_up(self, j, pivots, first)
        return 0

    cdef Column active_part(self, int j) noexcept nogil:
        return part(self, j, self.in_upper[j], self.columns.count[j])

    cdef Column upper_part(self, int j) noexcept nogil:
        return part(self, j, 0, self.in_upper[j])

    cdef bint is_left(self, int j) noexcept nogil:
        """Whether the column has no pivot yet, and may still get one."""
        return self.state[j] != OUT


cdef inline Column part(Nucleus self, int j, int first, int end) noexcept nogil:
    cdef Column column
    column.count = end - first
    column.index = self.columns.index + self.columns.start[j] + first
    column.value = self.columns.value + self.columns.start[j] + first
    return column


cdef int list_rows(Nucleus self) except -1 nogil:
    cdef int i, j, p
    cdef Column column
    empty_buckets(&self.rows_by_count, self.m, max(self.m, self.width))
    empty_buckets(&self.columns_by_count, self.width, max(self.m, self.width))
    for i in range(self.m):
        self.rows.count[i] = 0
        if self.row_count[i]:
            move_to_end(&self.rows, i, self.row_count[i] + SPARE, self.arena)
            put_in(&self.rows_by_count, i, self.row_count[i])
            self.rows_left += 1
    for j in range(self.width - 1, -1, -1):
        if self.state[j] == ACTIVE:
            column = self.active_part(j)
            put_in(&self.columns_by_count, j, column.count)
            for p in range(column.count):
                i = column.index[p]
                self.rows.index[self.rows.start[i] + self.rows.count[i]] = j
                self.rows.count[i] += 1
    return 0


cdef Choice search(Nucleus self) noexcept nogil:
    """Among the shortest columns and rows, the stable pivot that updates the fewest entries."""
    cdef Choice best = Choice(-1, -1, INFINITY, 0)
    cdef int i, j, following, count, searched = 0
    for count in range(1, max(self.rows_left, self.columns_left) + 1):
        j = first_with(&self.columns_by_count, count)
        while j < self.width:
            search_column(self, j, &best)
            searched += 1
            if searched >= SEARCHED or best.updates <= (count - 1.0) * (count - 1.0):
                return best
            j = self.columns_by_count.after[j]
        i = first_with(&self.rows_by_count, count)
        while i < self.m:
            following = self.rows_by_count.after[i]
            if search_row(self, i, &best):
                searched += 1
                if searched >= SEARCHED or best.updates <= count * (count - 1.0):
                    return best
            else:  # It has no stable pivot, and is passed over until it changes.
                take_out(&self.rows_by_count, i)
            i = following
    return best


cdef inline bint consider(
    Nucleus self, int i, int j, double value, int column_count, Choice* best
) noexcept nogil:
    """Returns whether the entry is a stable pivot."""
    cdef double size = fabs(value), updates = (self.row_count[i] - 1.0) * (column_count - 1.0)
    if not (size >= self.threshold * self.largest[j] and size > self.least[j]):
        return False
    if updates < best.updates or (updates == best.updates and size > best.share * self.largest[j]):
        best[0] = Choice(i, j, updates, size / self.largest[j])
    return True


cdef inline void search_column(Nucleus self, int j, Choice* best) noexcept nogil:
    cdef Column column = self.active_part(j)
    cdef int p
    for p in range(column.count):
        consider(self, column.index[p], j, column.value[p], column.count, best)


cdef inline bint search_row(Nucleus self, int i, Choice* best) noexcept nogil:
    """Returns whether the row may have a stable pivot. Forgets the columns that are out."""
    cdef int* listed = self.rows.index + self.rows.start[i]
    cdef int j, p, q, kept = 0
    cdef bint has_pivot = False
    cdef Column column
    for q in range(self.rows.count[i]):
        j = listed[q]
        if self.state[j] != ACTIVE:
            continue
        listed[kept] = j
        kept += 1
        column = self.active_part(j)
        if (self.row_count[i] - 1.0) * (column.count - 1.0) > best.updates:
            has_pivot = True
            continue
        p = find(column, i)
        if p < column.count:
            has_pivot |= consider(self, i, j, column.value[p], column.count, best)
    self.rows.count[i] = kept
    return has_pivot


cdef inline int find(Column column, int i) noexcept nogil:
    cdef int p = 0
    while p < column.count and column.index[p] != i:
        p += 1
    return p


cdef inline bint move_to_upper(Nucleus self, int i, int j) noexcept nogil:
    """Make the entry in row i the last of the column's entries of U, if there is one."""
    cdef Column column = self.active_part(j)
    cdef int p = find(column, i)
    cdef int* index = <int*>column.index
    cdef double* value = <double*>column.value
    if p == column.count:
        return False
    index[0], index[p] = index[p], index[0]
    value[0], value[p] = value[p], value[0]
    self.in_upper[j] += 1
    return True


cdef inline double last_of_upper(Nucleus self, int j) noexcept nogil:
    return self.columns.value[self.columns.start[j] + self.in_upper[j] - 1]


cdef int pivot_on(Nucleus self, int row, int pivot_column) except -1 nogil:
    cdef int i, j, p, q
    cdef double work = 0
    move_to_upper(self, row, pivot_column)
    cdef double pivot = last_of_upper(self, pivot_column)
    cdef Column below = self.active_part(pivot_column)
    retire(self, pivot_column)
    take_out(&self.rows_by_count, row)
    self.rows_left -= 1
    for p in range(below.count):
        i = below.index[p]
        self.multiplier[i], self.seen_in[i] = below.value[p] / pivot, -1
        make_room_in(&self.rows, i, self.row_count[row], self.arena)

    for q in range(self.rows.count[row]):
        j = self.rows.index[self.rows.start[row] + q]
        if self.state[j] == ACTIVE and move_to_upper(self, row, j):
            make_room_in(&self.columns, j, below.count, self.arena)
            update(self, j, self.active_part(pivot_column))
            work += self.columns.count[j] - self.in_upper[j] + below.count + 1

    below = self.active_part(pivot_column)
    for p in range(below.count):
        i = below.index[p]
        self.multiplier[i] = 0
        self.row_count[i] -= 1
        file_row(self, i)
    self.work += work
    return self.watch.tick(work + below.count)


cdef inline void update(Nucleus self, int j, Column below) noexcept nogil:
    """Subtract the pivot column's multiple from column j."""
    cdef Column column = self.active_part(j)
    cdef int* index = <int*>column.index
    cdef double* value = <double*>column.value
    cdef const double* multiplier = self.multiplier
    cdef int* seen_in = self.seen_in
    cdef double old, new, largest = 0, factor = last_of_upper(self, j)
    cdef int i, p, count = 0
    for p in range(column.count):
        i, old = index[p], value[p]
        new = old - factor * multiplier[i]
        seen_in[i] = j
        if fabs(new) > 2 * DBL_EPSILON * fabs(old):
            index[count], value[count] = i, new
            largest = max(largest, fabs(new))
            count += 1
        else:  # All that is left of it is rounding error.
            lose_entry(self, i)
    for p in range(below.count):
        i = below.index[p]
        if seen_in[i] != j:
            index[count], value[count] = i, -factor * multiplier[i]
            largest = max(largest, fabs(value[count]))
            count += 1
            self.rows.index[self.rows.start[i] + self.rows.count[i]] = j
            self.rows.count[i] += 1
            self.row_count[i] += 1
    self.columns.count[j], self.largest[j] = self.in_upper[j] + count, largest
    if largest > self.least[j]:
        put_in(&self.columns_by_count, j, count)
        return
    retire(self, j)  # It depends on the pivots' columns.
    for p in range(count):
        lose_entry(self, index[p])


cdef inline void lose_entry(Nucleus self, int i) noexcept nogil:
    """The rows of the pivot column are filed later, all at once."""
    self.row_count[i] -= 1
    if self.multiplier[i] == 0:
        file_row(self, i)


cdef inline void retire(Nucleus self, int j) noexcept nogil:
    take_out(&self.columns_by_count, j)
    self.state[j] = OUT
    self.columns_left -= 1


cdef inline void file_row(Nucleus self, int i) noexcept nogil:
    if self.row_count[i]:
        put_in(&self.rows_by_count, i, self.row_count[i])
    else:
        take_out(&self.rows_by_count, i)
        self.rows_left -= 1


cdef int catch_up(Nucleus self, int j, const Pivots* pivots, int first) except -1 nogil:
    """Apply the pivots from `first` on to a column that has waited."""
    cdef double* x = self.multiplier
    cdef double factor, work = self.m
    cdef int i, k, p
    make_room_in(&self.columns, j, self.m - self.columns.count[j], self.arena)
    cdef Column column = self.active_part(j)
    for p in range(column.count):
        x[column.index[p]] = column.value[p]
    self.columns.count[j] = 0
    for k in range(first, pivots.count):
        i = pivots.row[k]
        if x[i] != 0:
            factor = x[i] / last_of_upper(self, pivots.column[k])
            column = self.active_part(pivots.column[k])
            for p in range(column.count):
                x[column.index[p]] -= factor * column.value[p]
            work += column.count
            move_into(self, j, i)
    self.in_upper[j] = self.columns.count[j]
    for i in range(self.m):
        if x[i] != 0:
            move_into(self, j, i)
    self.work += work
    return self.watch.tick(work)


cdef inline void move_into(Nucleus self, int j, int i) noexcept nogil:
    cdef int64_t end = self.columns.start[j] + self.columns.count[j]
    self.columns.index[end], self.columns.value[end] = i, self.multiplier[i]
    self.columns.count[j] += 1
    self.multiplier[i] = 0
