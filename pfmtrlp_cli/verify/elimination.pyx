"""Gaussian elimination of a sparse square system, until what is left of it is dense.

This shares no code with the solver's factor, whose bases it checks.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport fabs
from libc.stdlib cimport calloc, free, realloc

import numpy as np

# A pivot is at least this share of the largest entry in its equation.
cdef double THRESHOLD = 0.1
# The pivot that causes the least fill is sought in this many of the shortest equations.
cdef int CANDIDATES = 4
# With this share of its entries filled, the rest is quicker to solve as a dense matrix.
cdef double DENSE_SHARE = 0.25


cdef struct Entry:
    int index
    double value


cdef struct Line:
    Entry* entries
    int count, room


cdef struct Equation:
    Line line  # once it is used, its pivot is the first entry
    double right
    int before, after  # among the equations of its length, or -1
    bint is_used


cdef struct Unknown:
    Line equations  # all that it has ever been in
    int count  # of those that are not used yet
    int mark  # one more than its position in the equation that is being changed, or zero
    bint is_eliminated


def solved(values, indices, starts, right, solve_dense):
    """z with Mz = right, where M is given by rows. None if a pivot is zero.

    `solve_dense` takes a dense matrix and a vector, and does the same.
    """
    return Elimination(values, indices, starts, right).solution(solve_dense)


@cython.final
@cython.internal
cdef class Elimination:
    cdef int size, used, shortest
    cdef Py_ssize_t entries
    cdef Equation* equations
    cdef Unknown* unknowns
    cdef int* first_of_length
    cdef int* order

    def __cinit__(self, values, indices, starts, right):
        cdef const double[::1] value = values, wanted = right
        cdef const int[::1] index = indices
        cdef const Py_ssize_t[::1] start = starts
        cdef int i, size = len(right)
        cdef Py_ssize_t p
        if len(starts) != size + 1 or start[0] or not start[size] == len(values) == len(indices):
            raise ValueError("the arrays are not those of a square matrix")
        self.equations = <Equation*>calloc(size + 1, sizeof(Equation))
        self.unknowns = <Unknown*>calloc(size + 1, sizeof(Unknown))
        self.first_of_length = <int*>calloc(size + 1, sizeof(int))
        self.order = <int*>calloc(size + 1, sizeof(int))
        if not (self.equations and self.unknowns and self.first_of_length and self.order):
            raise MemoryError
        self.size = size
        for i in range(size + 1):
            self.first_of_length[i] = -1
        for i in range(size):
            if not start[i] <= start[i + 1] <= start[size]:
                raise ValueError("the starts of the rows are not in order")
            for p in range(start[i], start[i + 1]):
                if not (index[p - 1] if p > start[i] else -1) < index[p] < size:
                    raise ValueError("the indices of a row are not in order")
                self.add(i, index[p], value[p])
            self.equations[i].right = wanted[i]
            self.file(i)

    def __dealloc__(self):
        cdef int i
        for i in range(self.size):
            free(self.equations[i].line.entries)
            free(self.unknowns[i].equations.entries)
        free(self.equations)
        free(self.unknowns)
        free(self.first_of_length)
        free(self.order)

    cdef object solution(self, solve_dense):
        cdef double left = self.size - self.used
        while self.entries < DENSE_SHARE * left * left:
            if not self.step():
                return None
            left -= 1
            PyErr_CheckSignals()
        z = np.zeros(self.size)
        if left:
            unknowns, matrix, right = self.remainder()
            if (part := solve_dense(matrix, right)) is None:
                return None
            z[unknowns] = part
        self.substitute(z)
        return z

    cdef int step(self) except -1:
        """Eliminate one unknown. False if there is no pivot."""
        cdef int p, other, i = self.choose()
        if i < 0:
            return False
        cdef Line* line = &self.equations[i].line
        cdef Unknown* unknown = &self.unknowns[line.entries[0].index]
        self.unfile(i)
        self.equations[i].is_used = unknown.is_eliminated = True
        self.order[self.used], self.used = i, self.used + 1
        self.entries -= line.count
        for p in range(line.count):
            self.unknowns[line.entries[p].index].count -= 1
        for p in range(unknown.equations.count):
            other = unknown.equations.entries[p].index
            if not self.equations[other].is_used:
                self.subtract(i, other)
        return True

    cdef int choose(self) noexcept:
        """By Markowitz's count. Returns an equation, with its pivot put first, or -1."""
        cdef int i, p, length, seen = 0, best = -1, best_at = 0
        cdef double cost, least = 0
        cdef Line* line
        while self.first_of_length[self.shortest] < 0:
            self.shortest += 1
        for length in range(self.shortest, min(self.shortest + CANDIDATES, self.size + 1)):
            i = self.first_of_length[length]
            while i >= 0 and seen < CANDIDATES and (best < 0 or least > 0):
                line = &self.equations[i].line
                if (p := self.sparsest_pivot(line)) < 0:
                    return -1
                cost = (length - 1.0) * (self.unknowns[line.entries[p].index].count - 1)
                if best < 0 or cost < least:
                    best, best_at, least = i, p, cost
                i, seen = self.equations[i].after, seen + 1
        line = &self.equations[best].line
        line.entries[0], line.entries[best_at] = line.entries[best_at], line.entries[0]
        return best

    cdef int sparsest_pivot(self, const Line* line) noexcept:
        cdef int p, count, best = -1, fewest = self.size + 1
        cdef double most = 0
        for p in range(line.count):
            most = max(most, fabs(line.entries[p].value))
        for p in range(line.count if most > 0 else 0):
            count = self.unknowns[line.entries[p].index].count
            if count < fewest and fabs(line.entries[p].value) >= THRESHOLD * most:
                best, fewest = p, count
        return best

    cdef int subtract(self, int i, int other) except -1:
        """Take the pivot's unknown out of another equation."""
        cdef const Line* source = &self.equations[i].line
        cdef Line* line = &self.equations[other].line
        cdef int p, at
        self.unfile(other)
        for p in range(line.count):
            self.unknowns[line.entries[p].index].mark = p + 1
        cdef int gone = self.unknowns[source.entries[0].index].mark - 1
        cdef double times = line.entries[gone].value / source.entries[0].value
        for p in range(1, source.count):
            if at := self.unknowns[source.entries[p].index].mark:
                line.entries[at - 1].value -= times * source.entries[p].value
            else:
                self.add(other, source.entries[p].index, -times * source.entries[p].value)
        for p in range(line.count):
            self.unknowns[line.entries[p].index].mark = 0
        line.count, self.entries = line.count - 1, self.entries - 1
        line.entries[gone] = line.entries[line.count]
        self.equations[other].right -= times * self.equations[i].right
        self.file(other)
        return 0

    cdef inline int add(self, int i, int index, double value) except -1:
        append(&self.equations[i].line, index, value)
        append(&self.unknowns[index].equations, i, 0)
        self.unknowns[index].count += 1
        self.entries += 1
        return 0

    cdef inline void file(self, int i) noexcept:
        """Under its length."""
        cdef int length = self.equations[i].line.count, after = self.first_of_length[length]
        self.equations[i].before, self.equations[i].after = -1, after
        if after >= 0:
            self.equations[after].before = i
        self.first_of_length[length], self.shortest = i, min(self.shortest, length)

    cdef inline void unfile(self, int i) noexcept:
        cdef int before = self.equations[i].before, after = self.equations[i].after
        if before >= 0:
            self.equations[before].after = after
        else:
            self.first_of_length[self.equations[i].line.count] = after
        if after >= 0:
            self.equations[after].before = before

    cdef tuple remainder(self):
        cdef int i, p, row = 0, left = self.size - self.used
        cdef const Line* line
        unknowns = [i for i in range(self.size) if not self.unknowns[i].is_eliminated]
        for p in range(left):
            self.unknowns[unknowns[p]].mark = p
        cdef double[::1, :] matrix = np.zeros((left, left), order="F")
        cdef double[::1] right = np.zeros(left)
        for i in range(self.size):
            if not self.equations[i].is_used:
                line = &self.equations[i].line
                for p in range(line.count):
                    matrix[row, self.unknowns[line.entries[p].index].mark] = line.entries[p].value
                right[row], row = self.equations[i].right, row + 1
        return unknowns, matrix.base, right.base

    cdef void substitute(self, double[::1] z) noexcept:
        cdef int k, p
        cdef const Equation* equation
        cdef double total
        for k in range(self.used - 1, -1, -1):
            equation = &self.equations[self.order[k]]
            total = equation.right
            for p in range(1, equation.line.count):
                total -= equation.line.entries[p].value * z[equation.line.entries[p].index]
            z[equation.line.entries[0].index] = total / equation.line.entries[0].value


cdef inline int append(Line* line, int index, double value) except -1:
    cdef Entry* grown
    if line.count == line.room:
        grown = <Entry*>realloc(line.entries, (2 * <size_t>line.room + 8) * sizeof(Entry))
        if grown == NULL:
            raise MemoryError
        line.entries, line.room = grown, 2 * line.room + 8
    line.entries[line.count] = Entry(index, value)
    line.count += 1
    return 0
