"""LDLᵀ with 2 × 2 pivots in a given order, and the entries of the inverse on its pattern.

Those follow from Z = D⁻¹L⁻¹ + (I − Lᵀ)Z, last column first, for about twice the cost of the factor
(Takahashi, Fagan and Chen, 1973).
"""

cimport cython
from libc.math cimport isfinite
from libc.stdint cimport int64_t

from pfmtrlp_cli.core.memory cimport Arena, double_array
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch


cdef struct Block:
    double a, b  # the first row
    double c, d


cdef Block ZERO = Block(0, 0, 0, 0)


cdef inline Block transposed(Block p) noexcept nogil:
    p.b, p.c = p.c, p.b
    return p


cdef inline Block product(Block p, Block q) noexcept nogil:
    cdef Block r
    r.a, r.b = p.a * q.a + p.b * q.c, p.a * q.b + p.b * q.d
    r.c, r.d = p.c * q.a + p.d * q.c, p.c * q.b + p.d * q.d
    return r


cdef inline void subtract_product(Block* target, Block p, Block q) noexcept nogil:
    cdef Block r = product(p, q)
    target.a -= r.a
    target.b -= r.b
    target.c -= r.c
    target.d -= r.d


cdef inline void subtract_times(double* target, Block p, const double* v) noexcept nogil:
    target[0] -= p.a * v[0] + p.b * v[1]
    target[1] -= p.c * v[0] + p.d * v[1]


cdef inline double* entry(Block* block, int row, int column) noexcept nogil:
    if row % 2:
        return &block.d if column % 2 else &block.c
    return &block.b if column % 2 else &block.a


@cython.final
cdef class PairFactor:
    """Of a symmetric K, of which the upper blocks are read. Pivot k has the rows 2k and 2k + 1.

    Raises FloatingPointError if a pivot is singular or not finite.
    """

    cdef Arena arena
    cdef Matrix K
    cdef Watch watch
    cdef int size
    cdef int* parent  # in the elimination tree
    cdef int* seen  # the last row whose pattern has this column
    cdef int* pattern
    cdef int64_t* start  # column j of L has the blocks start[j] to start[j + 1]
    cdef int* rows  # ascending in each column
    cdef Block* L
    cdef Block* inverse  # of each pivot

    def __cinit__(self, Matrix K not None, Watch watch not None):
        if K.rows != K.columns or K.rows % 2:
            raise ValueError("expected a square matrix of even size")
        self.arena, self.K, self.watch, self.size = Arena(), K, watch, K.rows // 2
        with nogil:
            self.analyse()
            self.factor()

    def solve(self, right):
        cdef Arena scratch = Arena()
        cdef double* v = scratch.doubles_from(right, 2 * self.size)
        cdef double first
        cdef Block pivot
        cdef int j
        cdef int64_t p
        with nogil:
            for j in range(self.size):
                for p in range(self.start[j], self.start[j + 1]):
                    subtract_times(v + 2 * self.rows[p], self.L[p], v + 2 * j)
            for j in range(self.size - 1, -1, -1):
                pivot, first = self.inverse[j], v[2 * j]
                v[2 * j] = pivot.a * first + pivot.b * v[2 * j + 1]
                v[2 * j + 1] = pivot.c * first + pivot.d * v[2 * j + 1]
                for p in range(self.start[j], self.start[j + 1]):
                    subtract_times(v + 2 * j, transposed(self.L[p]), v + 2 * self.rows[p])
            self.watch.tick(8.0 * self.start[self.size])
        return double_array(v, 2 * self.size)

    def selected_inverse(self):
        """The diagonal of K⁻¹, and its entries where K stores one in its upper blocks."""
        cdef Arena scratch = Arena()
        cdef Matrix K = self.K
        cdef Block* below = <Block*>scratch.zeros(self.start[self.size], sizeof(Block))
        cdef Block* on = <Block*>scratch.zeros(self.size, sizeof(Block))
        cdef double* diagonal = scratch.doubles(K.rows)
        cdef double* entries = scratch.doubles(K.start[K.columns])
        cdef int i, j, p
        with nogil:
            for j in range(self.size - 1, -1, -1):
                self.invert_column(j, on, below)
            for j in range(K.columns):
                diagonal[j] = entry(on + j // 2, j, j)[0]
                for p in range(K.start[j], K.start[j + 1]):
                    i = K.index[p]
                    if i // 2 == j // 2:
                        entries[p] = entry(on + j // 2, j, i)[0]
                    elif i < j:
                        entries[p] = entry(
                            below + self.find(j // 2, self.start[i // 2], i // 2), j, i
                        )[0]
        return double_array(diagonal, K.rows), double_array(entries, K.start[K.columns])

    cdef int analyse(self) except -1 nogil:
        """The tree, and the room for each column of L."""
        cdef int n = self.size, j, k, top
        self.parent, self.seen = self.arena.ints(n), self.arena.ints(n)
        self.pattern, self.start = self.arena.ints(n), self.arena.longs(n + 1)
        for k in range(n):
            self.parent[k] = -1
            top = self.row_pattern(k)
            for j in range(top, n):
                self.start[self.pattern[j] + 1] += 1
            self.watch.tick(1 + n - top)
        for k in range(n):
            self.start[k + 1] += self.start[k]
        self.rows = self.arena.ints(self.start[n])
        self.L = <Block*>self.arena.zeros(self.start[n], sizeof(Block))
        self.inverse = <Block*>self.arena.zeros(n, sizeof(Block))
        return 0

    cdef int row_pattern(self, int k) noexcept nogil:
        """Put the columns of row k at the end of `pattern`, children first. Returns their start."""
        cdef int top = self.size, length, j, p
        self.seen[k] = k
        for p in range(self.K.start[2 * k], self.K.start[2 * k + 2]):
            j, length = self.K.index[p] // 2, 0
            while j < k and self.seen[j] != k:
                self.seen[j], self.pattern[length] = k, j
                length += 1
                if self.parent[j] < 0:
                    self.parent[j] = k
                j = self.parent[j]
            while length:
                top, length = top - 1, length - 1
                self.pattern[top] = self.pattern[length]
        return top

    cdef int factor(self) except -1 nogil:
        """One row of L after another, each by a sparse triangular solve."""
        cdef int n = self.size, i, j, k, place
        cdef int64_t p
        cdef int64_t* end = self.arena.longs(n)
        cdef Block* work = <Block*>self.arena.zeros(n, sizeof(Block))
        cdef Block y
        for k in range(n):
            end[k] = self.start[k]
            for j in range(2 * k, 2 * k + 2):
                for p in range(self.K.start[j], self.K.start[j + 1]):
                    i = self.K.index[p]
                    if i // 2 <= k:
                        entry(work + i // 2, i, j)[0] += self.K.value[p]
            for place in range(self.row_pattern(k), n):
                j = self.pattern[place]
                y, work[j] = work[j], ZERO
                for p in range(self.start[j], end[j]):
                    subtract_product(work + self.rows[p], self.L[p], y)
                self.rows[end[j]], self.L[end[j]] = k, product(transposed(y), self.inverse[j])
                subtract_product(work + k, self.L[end[j]], y)
                end[j] += 1
                self.watch.tick(8.0 * (end[j] - self.start[j]))
            self.invert_pivot(k, work[k])
            work[k] = ZERO
        return 0

    cdef int invert_pivot(self, int k, Block pivot) except -1 nogil:
        cdef double determinant = pivot.a * pivot.d - pivot.b * pivot.b
        if determinant == 0 or not isfinite(determinant):
            with gil:
                raise FloatingPointError(f"pivot {k} is singular or not finite")
        self.inverse[k].a, self.inverse[k].d = pivot.d / determinant, pivot.a / determinant
        self.inverse[k].b = self.inverse[k].c = -pivot.b / determinant
        return 0

    cdef int invert_column(self, int j, Block* on, Block* below) except -1 nogil:
        """Column j of the inverse. Any two of its rows meet in a later column, which is done."""
        cdef int64_t p, q, at, end = self.start[j + 1]
        cdef int k
        cdef Block total, multiplier
        on[j] = self.inverse[j]
        for p in range(self.start[j], end):
            k, total, multiplier = self.rows[p], below[p], self.L[p]
            subtract_product(&total, on[k], multiplier)
            at = self.start[k]
            for q in range(p + 1, end):
                if self.rows[at] != self.rows[q]:
                    at = self.find(self.rows[q], at, k)
                subtract_product(below + q, below[at], multiplier)
                subtract_product(&total, transposed(below[at]), self.L[q])
                at += 1
            below[p] = total
            subtract_product(on + j, transposed(multiplier), total)
            self.watch.tick(16.0 * (end - p))
        return 0

    cdef int64_t find(self, int row, int64_t low, int column) noexcept nogil:
        """The place of a row that this column of L has, at `low` or later."""
        cdef int64_t middle, high = self.start[column + 1] - 1
        while low < high:
            middle = low + (high - low) // 2
            if self.rows[middle] < row:
                low = middle + 1
            else:
                high = middle
        return low
