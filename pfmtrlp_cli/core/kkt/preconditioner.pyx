"""A D Aᵀ + E with all but its heaviest columns cut down to their diagonal.

Early on, the columns weigh alike, and the diagonal is enough. Near the optimum the heaviest are
those of a basis, whose factor is far sparser than the whole. Where no such part serves, it ends as
the whole factor.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from pfmtrlp_cli.core.kkt.factored cimport new_factored
from pfmtrlp_cli.core.kkt.forms cimport KktForm, choose_form, product_cost
from pfmtrlp_cli.core.memory cimport Arena, double_array
from pfmtrlp_cli.core.sparse cimport Matrix, new_matrix
from pfmtrlp_cli.core.watch cimport Watch

import numpy as np

# The whole factor takes over when it costs less than this many times an iteration without it. It
# needs fewer iterations, and theirs only get dearer.
cdef double HEAD_START = 2
# To pick and order the columns costs about this many products with A. Below that, none are taken.
cdef double SETTING_UP = 25
# The cost rises steeply with the number of columns, so the search takes small steps.
cdef double GROWTH = 1.2
# It goes on while the factor leaves all but this share of the budget unused.
cdef double UNUSED = 0.15
# A row with this share of its diagonal from other columns, such as its slack, keeps only that
# diagonal. The condition number grows by at most the reciprocal.
cdef double LOOSE = 0.3
# It starts with a column for this many rows.
cdef int ROWS_PER_COLUMN = 4


@cython.final
cdef class Preconditioner:
    def __cinit__(self, Matrix A not None, Watch watch not None, double least_exact_cost):
        """The whole factor is known to cost at least `least_exact_cost`."""
        self.arena, self.A, self.watch = Arena(), A, watch
        self.least_exact_cost, self.budget = least_exact_cost, SETTING_UP * product_cost(A)
        self.weights, self.work = self.arena.doubles(A.columns), self.arena.doubles(A.columns)
        self.diagonal, self.is_linked = self.arena.doubles(A.rows), self.arena.flags(A.rows)

    cdef int update(self, const double* d, const double* e, double spent) except -1 nogil:
        """`spent` is what the steps have cost since the last update."""
        cdef int i, j, k, p
        cdef double weight
        if not self.is_exact:
            with gil:
                choose(self, d, e, spent + self.cost)
        if self.is_exact:
            return self.factor.update(d, e)
        for i in range(self.A.rows):
            self.diagonal[i] = e[i]
        for j in range(self.A.columns):
            self.work[j] = d[j]
        for k in range(self.count):
            self.weights[k], self.work[self.heaviest[k]] = d[self.heaviest[k]], 0
        for j in range(self.A.columns):
            for p in range(self.A.start[j], self.A.start[j + 1]):
                i = self.A.index[p]
                weight = self.work[j] if self.is_linked[i] else d[j]
                self.diagonal[i] += weight * self.A.value[p] * self.A.value[p]
        return self.factor.update(self.weights, self.diagonal) if self.count else 0

    cdef int apply(self, const double* r, double* result) except -1 nogil:
        cdef int i
        if self.factor is not None:
            return self.factor.solve_pair(NULL, r, self.work, result)
        for i in range(self.A.rows):
            result[i] = r[i] / self.diagonal[i]
        return 0


cdef int choose(Preconditioner self, const double* d, const double* e, double total) except -1:
    """The strongest factor for half of what the last one and its steps have cost in all."""
    cdef double least = SETTING_UP * product_cost(self.A)
    cdef int count = max(self.count, self.A.rows // ROWS_PER_COLUMN + 1)
    self.factor, self.count, self.cost, self.solve_cost = None, 0, 0, 0
    if self.whole is None and total > self.least_exact_cost:
        self.least_exact_cost = HEAD_START * total
        self.whole = choose_form(self.A, self.watch, False, self.least_exact_cost, True)
    if self.whole is not None and self.whole.factor_cost < HEAD_START * total:
        use(self, self.A, self.whole)
        self.is_exact = True
        return 0
    self.budget = max(total / 2, self.budget / GROWTH, least)
    if self.budget > least:
        search(self, d, ranked(self, d, e), count)
    return 0


cdef int search(Preconditioner self, const double* d, object order, int count) except -1:
    cdef Matrix part, best = None
    cdef KktForm form, best_form = None
    cdef int p
    cdef bint has_overshot = False
    self.arena.release(self.heaviest)
    self.heaviest = NULL
    self.heaviest = self.arena.ints_from(order, len(order), self.A.columns)
    count = min(<int>(count * GROWTH), len(order))
    while count:
        part = heavy_part(self, d, count)
        form = choose_form(part, self.watch, False, self.budget, False)
        if form is not None and form.factor_cost <= self.budget:
            best, best_form = part, form
            if has_overshot or count == len(order) or form.factor_cost > UNUSED * self.budget:
                break
            count = min(<int>(count * GROWTH) + 1, len(order))
        elif best is not None:
            break
        else:
            count, has_overshot = <int>(count / GROWTH), True
    if best is not None:
        use(self, best, best_form)
        self.count = best.columns
        memset(self.is_linked, 0, self.A.rows)
        for p in range(best.start[best.columns]):
            self.is_linked[best.index[p]] = True
    return 0


cdef int use(Preconditioner self, Matrix A, KktForm form) except -1:
    self.factor = new_factored(A, form, self.watch)
    self.cost, self.solve_cost = self.factor.factor_cost, self.factor.solve_cost
    return 0


cdef object ranked(Preconditioner self, const double* d, const double* e):
    """The columns with several entries, by their share of the trace, the heaviest first.

    This leaves the whole diagonal in `diagonal`.
    """
    cdef int j, p
    cdef double term
    memcpy(self.diagonal, e, self.A.rows * sizeof(double))
    for j in range(self.A.columns):
        self.work[j] = 0 if self.A.start[j + 1] - self.A.start[j] > 1 else INFINITY
        for p in range(self.A.start[j], self.A.start[j + 1]):
            term = d[j] * self.A.value[p] * self.A.value[p]
            self.work[j] -= term
            self.diagonal[self.A.index[p]] += term
    shares = double_array(self.work, self.A.columns)
    return np.argsort(shares, kind="stable")[: np.count_nonzero(shares < INFINITY)]


cdef Matrix heavy_part(Preconditioner self, const double* d, int count):
    """The heaviest columns, in the rows that they all but fill."""
    cdef Matrix A = self.A
    cdef int i, j, k, p, entries = 0
    cdef Arena arena = Arena()
    cdef double* filled = arena.doubles(A.rows)
    for k in range(count):
        j = self.heaviest[k]
        entries += A.start[j + 1] - A.start[j]
        for p in range(A.start[j], A.start[j + 1]):
            filled[A.index[p]] += d[j] * A.value[p] * A.value[p]
    cdef Matrix part = new_matrix(A.rows, count, entries)
    entries = 0
    for k in range(count):
        j = self.heaviest[k]
        for p in range(A.start[j], A.start[j + 1]):
            i = A.index[p]
            if filled[i] > (1 - LOOSE) * self.diagonal[i]:
                part.index[entries], part.value[entries] = i, A.value[p]
                entries += 1
        part.start[k + 1] = entries
    return part
