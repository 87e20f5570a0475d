"""Columns and rows of B⁻¹ at a cost that follows their entries, as the basis changes.

Forrest and Tomlin's update replaces a column of U by a spike, and restores the triangle with one
row operation, the eta. Here each update takes a new slot after all the others, and gives the old
slot an infinite diagonal. Whatever a solve sends there vanishes, so L and U are never edited.

In place of a search for the entries that a solve will reach, it marks blocks of slots as it writes
to them, and passes over the others. So entries that cancel cost nothing further.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int8_t, int64_t, uint64_t
from libc.string cimport memchr, memcpy, memset

from pfmtrlp_cli.core.lu.columns cimport Column, column_of
from pfmtrlp_cli.core.lu.factor cimport Lu
from pfmtrlp_cli.core.lu.lines cimport Packed, make_room, transpose
from pfmtrlp_cli.core.memory cimport Arena


cdef enum:
    BLOCK = 8  # slots to a mark, which fill a cache line
    SCANNED = 256  # slots that are passed over in the time of one step of a solve
    MOST_UPDATES = 4000  # by which even the sparsest ones are worth clearing away

# In a scaled problem, an entry of a column or row that is smaller than this is rounding error.
cdef double TINY = 1e-14
# A step of a factorisation takes about as long as this many steps of a solve.
cdef double FACTOR_STEP = 20


@cython.final
cdef class Inverse:
    """Call `restart` after each factorisation. Updates spoil `lu` for its own solves."""

    def __cinit__(self, Lu lu not None):
        cdef Arena arena = Arena()
        cdef int m = lu.m, most = min(m + 1, <int>MOST_UPDATES)
        cdef int blocks = (m + most) // BLOCK + 1
        self.arena, self.lu, self.m, self.most_updates = arena, lu, m, most
        self.lower_rows.start, self.upper_rows.start = arena.longs(m + 2), arena.longs(m + 2)
        self.etas.start, self.spikes.start = arena.longs(most + 2), arena.longs(most + 2)
        self.retired, self.diagonal = arena.ints(most), arena.doubles(most)
        self.retired_diagonal = arena.doubles(most)
        self.slot_of_position, self.position_at = arena.ints(m), arena.ints(m + most)
        self.x, self.marks = arena.doubles(blocks * BLOCK), arena.flags(blocks)

    cdef void restart(self) noexcept nogil:
        cdef int slot
        self.updates, self.overhead, self.has_rows = 0, 0, False
        for slot in range(self.m):
            self.position_at[slot] = self.lu.position_at[slot]
            self.slot_of_position[self.position_at[slot]] = slot

    cdef int find_spike(self, int variable, Sparse* column) except -1 nogil:
        """For a variable that may enter. Unless it is NULL, `column` gets B⁻¹ times its column."""
        cdef Column entries = column_of(&self.lu.columns, variable)
        cdef double before = self.work
        cdef int p
        for p in range(entries.count):
            put(self, self.lu.slot_of_row[entries.index[p]], entries.value[p])
        solve_lower(self, TINY)
        keep(self, &self.spikes, 1.0, column == NULL)
        if column != NULL:
            solve_upper(self, TINY)
            collect(self, column, self.position_at)
        return self.lu.watch.tick(self.work - before)

    cdef int find_eta(self, int position, Sparse* row) except -1 nogil:
        """For a position that may be left. Unless it is NULL, `row` gets that row of B⁻¹."""
        cdef int slot = self.slot_of_position[position]
        cdef double before = self.work
        if not self.has_rows:
            transpose(&self.lu.lower, &self.lower_rows, self.m, self.arena)
            transpose(&self.lu.upper, &self.upper_rows, self.m, self.arena)
            self.has_rows = True
        put(self, slot, 1.0)
        solve_upper_transposed(self, TINY)
        keep(self, &self.etas, diagonal_of(self, slot)[0], row == NULL)
        if row != NULL:
            solve_lower_transposed(self, TINY)
            collect(self, row, self.lu.row_at)
        return self.lu.watch.tick(self.work - before)

    cdef double pivot(self, int position) noexcept nogil:
        """By the last spike and eta. How well a column or a row agrees shows their accuracy."""
        cdef int k = self.updates
        cdef int64_t p
        for p in range(self.spikes.start[k], self.spikes.start[k + 1]):
            self.x[self.spikes.index[p]] = self.spikes.value[p]
        self.diagonal[k] = line_times(&self.etas, k, self.x)
        for p in range(self.spikes.start[k], self.spikes.start[k + 1]):
            self.x[self.spikes.index[p]] = 0
        return self.diagonal[k] / diagonal_of(self, self.slot_of_position[position])[0]

    cdef void replace(self, int position) noexcept nogil:
        """Make the update whose `pivot` was asked for last."""
        cdef int old = self.slot_of_position[position], new = self.m + self.updates
        self.retired_diagonal[self.updates] = diagonal_of(self, old)[0]
        diagonal_of(self, old)[0] = INFINITY
        self.retired[self.updates] = old
        self.slot_of_position[position], self.position_at[new] = new, position
        self.updates += 1

    cdef void undo(self) noexcept nogil:
        """Go back to the basis that was factored."""
        cdef int k, old
        for k in range(self.updates - 1, -1, -1):
            old = self.retired[k]
            diagonal_of(self, old)[0] = self.retired_diagonal[k]
            self.slot_of_position[self.position_at[old]] = old
        self.updates, self.overhead = 0, 0

    cdef bint is_worn(self) noexcept nogil:
        """Whether to factor again: the updates have cost the solves as much as that would."""
        return self.updates == self.most_updates or self.overhead > FACTOR_STEP * self.lu.work

    cdef void solve(self, double* rhs) noexcept nogil:
        """As `Lu.solve`."""
        cdef int k
        if self.updates == 0:
            self.lu.solve(rhs)
            return
        for k in range(self.m):
            put(self, k, rhs[self.lu.row_at[k]])
        solve_lower(self, 0)
        solve_upper(self, 0)
        for k in range(self.m):
            rhs[k] = self.x[self.slot_of_position[k]]
        wipe(self)

    cdef void solve_transposed(self, double* rhs) noexcept nogil:
        """As `Lu.solve_transposed`."""
        cdef int k
        if self.updates == 0:
            self.lu.solve_transposed(rhs)
            return
        for k in range(self.m):
            put(self, self.slot_of_position[k], rhs[k])
        solve_upper_transposed(self, 0)
        solve_lower_transposed(self, 0)
        for k in range(self.m):
            rhs[self.lu.row_at[k]] = self.x[k]
        wipe(self)


cdef void solve_lower(Inverse self, double tiny) noexcept nogil:
    """With L, and then the etas."""
    cdef int k
    sweep_forward(self, &self.lu.lower, NULL, tiny)
    if has_tail(self):
        self.lu.tail.solve_lower(self.x + self.m - self.lu.tail.size)
    for k in range(self.updates):
        settle(self, self.m + k, line_times(&self.etas, k, self.x), tiny)
        self.x[self.retired[k]] = 0
    add_overhead(self, self.etas.start[self.updates])


cdef void solve_upper(Inverse self, double tiny) noexcept nogil:
    cdef int64_t work = 0
    cdef int k
    for k in range(self.updates - 1, -1, -1):
        if self.x[self.m + k] != 0:
            work += eliminate(self, &self.spikes, k, self.m + k, self.diagonal + k, tiny)
    add_overhead(self, work)
    if has_tail(self):
        self.lu.tail.solve_upper(self.x + self.m - self.lu.tail.size)
    sweep_backward(self, &self.lu.upper, self.lu.diagonal, tiny)


cdef void solve_upper_transposed(Inverse self, double tiny) noexcept nogil:
    cdef int k
    cdef double rest
    sweep_forward(self, &self.upper_rows, self.lu.diagonal, tiny)
    if has_tail(self):
        self.lu.tail.solve_upper_transposed(self.x + self.m - self.lu.tail.size)
    for k in range(self.updates):
        rest = self.x[self.m + k] - spike_times(self, k)
        settle(self, self.m + k, rest / self.diagonal[k], tiny)
    add_overhead(self, self.spikes.start[self.updates])


cdef inline double spike_times(Inverse self, int k) noexcept nogil:
    return line_times(&self.spikes, k, self.x) if self.diagonal[k] != INFINITY else 0.0


cdef void solve_lower_transposed(Inverse self, double tiny) noexcept nogil:
    cdef int64_t work = 0
    cdef int k
    for k in range(self.updates - 1, -1, -1):
        if self.x[self.m + k] != 0:
            self.x[self.m + k] = -self.x[self.m + k]  # an eta's multiple is added
            work += eliminate(self, &self.etas, k, self.m + k, NULL, tiny)
            self.x[self.m + k] = 0
    add_overhead(self, work)
    if has_tail(self):
        self.lu.tail.solve_lower_transposed(self.x + self.m - self.lu.tail.size)
    sweep_backward(self, &self.lower_rows, NULL, tiny)


cdef inline void sweep_forward(
    Inverse self, const Packed* lines, const double* diagonal, double tiny
) noexcept nogil:
    cdef int block = next_marked(self, 0, self.m), slot
    cdef int64_t work = self.m // SCANNED
    while block * BLOCK < self.m:
        for slot in range(block * BLOCK, min((block + 1) * BLOCK, self.m)):
            if self.x[slot] != 0:
                work += eliminate(self, lines, slot, slot, entry(diagonal, slot), tiny)
        block = next_marked(self, block + 1, self.m)
    self.work += work


cdef inline void sweep_backward(
    Inverse self, const Packed* lines, const double* diagonal, double tiny
) noexcept nogil:
    cdef int block = last_marked(self, self.m // BLOCK), slot
    cdef int64_t work = self.m // SCANNED
    while block >= 0:
        for slot in range(min((block + 1) * BLOCK, self.m) - 1, block * BLOCK - 1, -1):
            if self.x[slot] != 0:
                work += eliminate(self, lines, slot, slot, entry(diagonal, slot), tiny)
        block = last_marked(self, block - 1)
    self.work += work


cdef inline const double* entry(const double* diagonal, int slot) noexcept nogil:
    return diagonal + slot if diagonal != NULL else NULL


cdef inline int64_t eliminate(
    Inverse self, const Packed* lines, int k, int slot, const double* diagonal, double tiny
) noexcept nogil:
    """Finish this slot of x, and subtract its multiple of line k. Returns the work."""
    cdef double* x = self.x
    cdef int8_t* marks = self.marks
    cdef const int* index = lines.index
    cdef const double* value = lines.value
    cdef double factor = x[slot] / diagonal[0] if diagonal != NULL else x[slot]
    cdef int64_t p, first = lines.start[k], end = lines.start[k + 1]
    cdef unsigned int other
    if fabs(factor) <= tiny:
        x[slot] = 0
        return 1
    x[slot] = factor
    for p in range(first, end):
        other = index[p]
        x[other] -= factor * value[p]
        marks[other // BLOCK] = True
    return end - first + 1


cdef inline double line_times(const Packed* lines, int k, const double* x) noexcept nogil:
    cdef double total = 0
    cdef int64_t p
    for p in range(lines.start[k], lines.start[k + 1]):
        total += lines.value[p] * x[lines.index[p]]
    return total


cdef inline int next_marked(Inverse self, int block, int slots) noexcept nogil:
    """The first marked block from this one on, or one that lies beyond these slots."""
    cdef int end = slots // BLOCK + 1
    if block >= end or self.marks[block]:
        return block
    cdef int8_t* found = <int8_t*>memchr(self.marks + block, True, end - block)
    return <int>(found - self.marks) if found != NULL else end


cdef inline int last_marked(Inverse self, int block) noexcept nogil:
    """The same backwards, for which C has no function."""
    cdef const int8_t* marks = self.marks
    if block < 0 or marks[block]:
        return block
    while block >= 64 and is_blank(marks + block - 63, 8):
        block -= 64
    while block >= 8 and is_blank(marks + block - 7, 1):
        block -= 8
    while block >= 0 and not marks[block]:
        block -= 1
    return block


cdef inline bint is_blank(const int8_t* marks, int words) noexcept nogil:
    cdef uint64_t word = 0, either = 0
    cdef int k
    for k in range(words):
        memcpy(&word, marks + 8 * k, 8)
        either |= word
    return either == 0


cdef inline bint has_tail(Inverse self) noexcept nogil:
    """Whether x reaches into the dense tail, all of which is then marked."""
    cdef int size = self.lu.tail.size, first = (self.m - size) // BLOCK
    if size == 0 or next_marked(self, first, self.m) * BLOCK >= self.m:
        return False
    memset(self.marks + first, True, (self.m - 1) // BLOCK - first + 1)
    self.work += <double>size * size / BLOCK
    return True


cdef inline double* diagonal_of(Inverse self, int slot) noexcept nogil:
    cdef int k = slot - (self.m - self.lu.tail.size)
    if slot >= self.m:
        return self.diagonal + (slot - self.m)
    return self.lu.tail.column(k) + k if k >= 0 else self.lu.diagonal + slot


cdef inline void put(Inverse self, int slot, double value) noexcept nogil:
    self.x[slot], self.marks[slot // BLOCK] = value, True


cdef inline void settle(Inverse self, int slot, double value, double tiny) noexcept nogil:
    self.x[slot] = 0
    if not fabs(value) <= tiny:
        put(self, slot, value)


cdef inline void add_overhead(Inverse self, int64_t entries) noexcept nogil:
    self.overhead += entries + self.updates
    self.work += entries + self.updates


cdef int keep(Inverse self, Packed* lines, double factor, bint clears) except -1 nogil:
    """Store this multiple of x as the next update's line."""
    cdef int slot, slots = self.m + self.updates, block = next_marked(self, 0, slots)
    cdef int64_t end = lines.start[self.updates]
    make_room(lines, end + slots + BLOCK, self.arena)
    cdef double* x = self.x
    cdef int* index = lines.index
    cdef double* value = lines.value
    while block * BLOCK < slots:
        for slot in range(block * BLOCK, (block + 1) * BLOCK):
            index[end], value[end] = slot, factor * x[slot]
            end += fabs(x[slot]) > TINY
        if clears:
            clear(self, block)
        block = next_marked(self, block + 1, slots)
    lines.start[self.updates + 1] = end
    return 0


cdef void collect(Inverse self, Sparse* vector, const int* name_of_slot) noexcept nogil:
    """Move x into the vector. Only m slots are in use, so there is room."""
    cdef int slot, count = 0, slots = self.m + self.updates, block = next_marked(self, 0, slots)
    cdef double* x = self.x
    cdef int* index = vector.index
    cdef double* value = vector.value
    while block * BLOCK < slots:
        for slot in range(block * BLOCK, (block + 1) * BLOCK):
            index[count], value[count] = slot, x[slot]
            count += fabs(x[slot]) > TINY
        clear(self, block)
        block = next_marked(self, block + 1, slots)
    for slot in range(count):
        index[slot] = name_of_slot[index[slot]]
    vector.count = count


cdef inline void clear(Inverse self, int block) noexcept nogil:
    memset(self.x + block * BLOCK, 0, BLOCK * sizeof(double))
    self.marks[block] = False


cdef void wipe(Inverse self) noexcept nogil:
    memset(self.x, 0, (self.m + self.updates) * sizeof(double))
    memset(self.marks, False, (self.m + self.updates) // BLOCK + 1)
