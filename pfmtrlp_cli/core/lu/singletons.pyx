"""The pivots that need no arithmetic: those alone in their column, or in their row."""

cimport cython
from libc.math cimport fabs
from libc.string cimport memset

from pfmtrlp_cli.core.lu.columns cimport Column
from pfmtrlp_cli.core.lu.markowitz cimport Pivots
from pfmtrlp_cli.core.memory cimport Arena


@cython.final
cdef class Singletons:
    def __cinit__(self, int m, int most_columns):
        cdef Arena arena = Arena()
        self.arena, self.m = arena, m
        self.least, self.column_count = arena.doubles(most_columns), arena.ints(most_columns)
        self.row_count, self.row_start = arena.ints(m), arena.ints(m + 1)
        self.queue = arena.ints(max(m, most_columns))

    cdef int load(self, const Column* columns, int width, double singular_below) except -1 nogil:
        """List the columns of each row."""
        cdef int i, j, p, entries = 0
        cdef double largest
        self.columns, self.width = columns, width
        memset(self.row_count, 0, self.m * sizeof(int))
        for j in range(width):
            largest = 0
            for p in range(columns[j].count):
                self.row_count[columns[j].index[p]] += 1
                largest = max(largest, fabs(columns[j].value[p]))
            self.column_count[j], self.least[j] = columns[j].count, singular_below * largest
        for i in range(self.m):
            entries += self.row_count[i]
            self.row_start[i] = entries
        self.row_start[self.m] = entries
        self.in_row = <int*>self.arena.resized(self.in_row, entries, sizeof(int))
        for j in range(width - 1, -1, -1):
            for p in range(columns[j].count):
                i = columns[j].index[p]
                self.row_start[i] -= 1
                self.in_row[self.row_start[i]] = j
        return 0

    cdef void take_columns(self, Pivots* pivots) noexcept nogil:
        """Breadth first, which keeps the chains of substitution short."""
        cdef int i, j, p, q, head = 0, end = 0
        for j in range(self.width):
            self.queue[end] = j
            end += self.column_count[j] == 1
        while head < end:
            j = self.queue[head]
            head += 1
            if self.column_count[j] == 0:
                continue
            p = 0
            while self.row_count[self.columns[j].index[p]] == 0:
                p += 1
            if not fabs(self.columns[j].value[p]) > self.least[j]:
                continue
            i = self.columns[j].index[p]
            record(self, pivots, i, j)
            for q in range(self.row_start[i], self.row_start[i + 1]):
                j = self.in_row[q]
                if self.column_count[j]:
                    self.column_count[j] -= 1
                    if self.column_count[j] == 1:
                        self.queue[end] = j
                        end += 1

    cdef void take_rows(self, Pivots* pivots, double threshold) noexcept nogil:
        cdef int i, j, p, q, head = 0, end = 0
        for i in range(self.m):
            self.queue[end] = i
            end += self.row_count[i] == 1
        while head < end:
            i = self.queue[head]
            head += 1
            if self.row_count[i] == 0:
                continue
            q = self.row_start[i]
            while self.column_count[self.in_row[q]] == 0:
                q += 1
            j = self.in_row[q]
            if not is_stable(self, i, j, threshold):
                continue
            record(self, pivots, i, j)
            for p in range(self.columns[j].count):
                i = self.columns[j].index[p]
                if self.row_count[i]:
                    self.row_count[i] -= 1
                    if self.row_count[i] == 1:
                        self.queue[end] = i
                        end += 1


cdef inline void record(Singletons self, Pivots* pivots, int i, int j) noexcept nogil:
    pivots.row[pivots.count], pivots.column[pivots.count] = i, j
    pivots.count += 1
    self.row_count[i] = self.column_count[j] = 0


cdef inline bint is_stable(Singletons self, int i, int j, double threshold) noexcept nogil:
    cdef Column column = self.columns[j]
    cdef double pivot = 0, largest = 0
    cdef int p
    for p in range(column.count):
        if column.index[p] == i:
            pivot = fabs(column.value[p])
        elif self.row_count[column.index[p]]:
            largest = max(largest, fabs(column.value[p]))
    return pivot > self.least[j] and pivot >= threshold * largest
