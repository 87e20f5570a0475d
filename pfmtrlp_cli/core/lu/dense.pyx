"""The last pivots of an LU factorisation, where the matrix has filled in."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset
from scipy.linalg.cython_blas cimport daxpy, ddot, dgemm, dger, dswap, dtrsm, idamax

from pfmtrlp_cli.core.lu.columns cimport Column
from pfmtrlp_cli.core.lu.markowitz cimport Nucleus, Pivots
from pfmtrlp_cli.core.memory cimport Arena


cdef enum:
    PANEL = 48  # columns at a time: enough for matrix products to run near their full speed

# The BLAS does about this many multiplications in the time of one step of a sparse loop.
cdef double BLAS_SPEED = 20


@cython.final
cdef class Tail:
    """Left-looking, with partial pivoting. Unlike LAPACK's LU it passes over dependent columns,
    and never touches those that come after the last pivot.
    """

    def __cinit__(self, int m):
        self.arena = Arena()
        self.row_at, self.place_of = self.arena.ints(m), self.arena.ints(m)

    cdef int factor(self, Nucleus nucleus, Pivots* pivots) except -1 nogil:
        """Add pivots for the columns that are left in the nucleus, in their order."""
        cdef int[PANEL] panel
        cdef int k, count, j = 0, first = pivots.count, width = find_rows(self, nucleus)
        cdef double work
        cdef int64_t room = <int64_t>self.height * min(width, self.height + PANEL)
        self.entries = <double*>self.arena.resized(self.entries, room, sizeof(double))
        self.size, self.work = 0, 0
        while j < nucleus.width and self.size < self.height:
            count = 0
            while j < nucleus.width and count < PANEL:
                if nucleus.is_left(j):
                    load(self, nucleus.active_part(j), self.column(self.size + count))
                    panel[count] = j
                    count += 1
                j += 1
            apply_pivots(self, count)
            factor_panel(self, panel, count, nucleus.least, pivots)
            work = <double>count * self.height * (PANEL + self.size) / BLAS_SPEED
            self.work += work
            nucleus.watch.tick(work)
        for k in range(self.size):
            pivots.row[first + k] = self.row_at[k]
        return 0

    cdef double* column(self, int k) noexcept nogil:
        return self.entries + <int64_t>k * self.height

    cdef void solve_lower(self, double* x) noexcept nogil:
        cdef int k
        for k in range(self.size - 1):
            if x[k] != 0:
                subtract(self.size - k - 1, x[k], self.column(k) + k + 1, x + k + 1)

    cdef void solve_upper(self, double* x) noexcept nogil:
        cdef int k
        for k in range(self.size - 1, -1, -1):
            if x[k] != 0:
                x[k] /= self.column(k)[k]
                subtract(k, x[k], self.column(k), x)

    cdef void solve_lower_transposed(self, double* x) noexcept nogil:
        cdef int k, end = self.size
        while end and x[end - 1] == 0:
            end -= 1
        for k in range(end - 2, -1, -1):
            x[k] -= dot(end - k - 1, self.column(k) + k + 1, x + k + 1)

    cdef void solve_upper_transposed(self, double* x) noexcept nogil:
        cdef int k, first = 0
        while first < self.size and x[first] == 0:
            first += 1
        for k in range(first, self.size):
            x[k] = (x[k] - dot(k - first, self.column(k) + first, x + first)) / self.column(k)[k]


cdef inline void subtract(int count, double factor, double* x, double* y) noexcept nogil:
    cdef int step = 1
    factor = -factor
    daxpy(&count, &factor, x, &step, y, &step)


cdef inline double dot(int count, double* x, double* y) noexcept nogil:
    cdef int step = 1
    return ddot(&count, x, &step, y, &step)


cdef int find_rows(Tail self, Nucleus nucleus) noexcept nogil:
    """Number the rows in which the columns that are left have entries, and count those columns."""
    cdef int i, j, p, width = 0
    cdef Column column
    memset(self.place_of, -1, nucleus.m * sizeof(int))
    self.height = 0
    for j in range(nucleus.width):
        if nucleus.is_left(j):
            column = nucleus.active_part(j)
            width += 1
            for p in range(column.count):
                i = column.index[p]
                if self.place_of[i] < 0:
                    self.place_of[i], self.row_at[self.height] = self.height, i
                    self.height += 1
    return width


cdef void load(Tail self, Column column, double* x) noexcept nogil:
    cdef int p
    memset(x, 0, self.height * sizeof(double))
    for p in range(column.count):
        x[self.place_of[column.index[p]]] = column.value[p]


cdef void apply_pivots(Tail self, int count) noexcept nogil:
    """To the `count` columns after theirs."""
    cdef double one = 1, minus_one = -1
    cdef int size = self.size, height = self.height, rest = height - size
    cdef double* panel = self.column(size)
    if size and count:
        dtrsm("L", "L", "N", "U", &size, &count, &one, self.entries, &height, panel, &height)
        dgemm(
            "N", "N", &rest, &count, &size, &minus_one, self.entries + size, &height,
            panel, &height, &one, panel + size, &height,
        )


cdef void factor_panel(
    Tail self, const int* panel, int count, const double* least, Pivots* pivots
) noexcept nogil:
    cdef int c, i, k, rest, later, step = 1, height = self.height, first = self.size
    cdef double minus_one = -1
    cdef double* x
    for c in range(count):
        k, x = self.size, self.column(first + c)
        rest, later = height - k, count - c - 1
        if rest == 0:
            return
        i = k + max(idamax(&rest, x + k, &step) - 1, 0)
        if not fabs(x[i]) > least[panel[c]]:
            continue
        swap_rows(self, i, k, first + count)
        rest -= 1
        for i in range(k + 1, height):
            x[i] /= x[k]
        if rest and later:
            dger(
                &rest, &later, &minus_one, x + k + 1, &step, x + height + k, &height,
                x + height + k + 1, &height,
            )
        if k < first + c:
            memcpy(self.column(k), x, height * sizeof(double))
        pivots.column[pivots.count] = panel[c]
        pivots.count += 1
        self.size += 1


cdef inline void swap_rows(Tail self, int i, int k, int width) noexcept nogil:
    if i != k:
        dswap(&width, self.entries + i, &self.height, self.entries + k, &self.height)
        self.row_at[i], self.row_at[k] = self.row_at[k], self.row_at[i]
        self.place_of[self.row_at[i]], self.place_of[self.row_at[k]] = i, k
