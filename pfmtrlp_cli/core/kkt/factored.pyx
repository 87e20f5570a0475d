"""The Newton system by a factor, in whichever form has been chosen."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from pfmtrlp_cli.core.kkt.forms cimport KktForm, choose_form
from pfmtrlp_cli.core.kkt.system cimport KktSystem
from pfmtrlp_cli.core.ldl.supernodal cimport new_ldl
from pfmtrlp_cli.core.ldl.panels cimport Panels
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix, new_matrix
from pfmtrlp_cli.core.watch cimport Watch

# Dependent rows stay in the matrix. This share of the diagonal keeps their pivots above rounding.
cdef double BOOST = 1e-15
# Starting a thread pays from this much of a factorisation's cost, about a millisecond.
cdef double COST_PER_THREAD = 1e6
# A row may be eliminated before a kept column in it, which divides by the row's e. If e is at least
# this share of what those columns would add to it, their pivots keep four digits.
cdef double KEPT_BOOST = 1e-12


def factored(Matrix A not None, Watch watch not None, *, bint normal_only=False):
    """`normal_only` is for a method that is defined on the factor of A D Aᵀ + E."""
    return new_factored(A, choose_form(A, watch, normal_only, INFINITY, True), watch)


cdef Factored new_factored(Matrix A, KktForm form, Watch watch):
    """Raises TooLargeError if the factor would not fit in memory."""
    form.check_memory()
    cdef Factored system = Factored.__new__(Factored)
    cdef Panels panels = Panels(form.graph, form.elimination, A.rows, watch)
    cdef Arena arena = Arena()
    cdef int j
    form.graph = None  # it can be as large as the factor
    system.arena, system.A, system.watch, system.is_direct = arena, A, watch, True
    system.factor_cost, system.solve_cost = form.factor_cost, form.solve_cost
    system.iteration_cost = form.iteration_cost()
    system.kept_columns = arena.ints(form.kept)
    for j in range(A.columns):
        if A.start[j + 1] - A.start[j] > form.longest:
            system.kept_columns[system.kept] = j
            system.kept += 1
    system.B = eliminated_columns(A, form.longest, panels.pivot_of)
    cdef int threads = <int>min(<double>watch.threads, form.factor_cost / COST_PER_THREAD)
    system.ldl = new_ldl(panels, system.B, kept_entries(system, panels), watch, threads)
    system.d = arena.doubles(A.columns)
    system.diagonal, system.work = arena.doubles(panels.size), arena.doubles(panels.size)
    return system


@cython.final
cdef class Factored(KktSystem):
    @property
    def mended(self):
        """How many pivots of the last factor were lost in rounding error."""
        return 0 if self.ldl is None else self.ldl.mended

    cdef int update(self, const double* d, const double* e) except -1 nogil:
        cdef int i, j, k, p, m = self.A.rows
        cdef const int* pivot_of = self.ldl.panels.pivot_of
        cdef double weight
        memcpy(self.d, d, self.A.columns * sizeof(double))
        for i in range(m):
            self.diagonal[pivot_of[i]] = e[i]
        for k in range(self.kept):
            j = self.kept_columns[k]
            self.diagonal[pivot_of[m + k]], weight = 1 / d[j], KEPT_BOOST * d[j]
            for p in range(self.A.start[j], self.A.start[j + 1]):
                if pivot_of[self.A.index[p]] < pivot_of[m + k]:
                    self.diagonal[pivot_of[self.A.index[p]]] += weight * self.A.value[p] ** 2
        return self.ldl.factor(d, self.diagonal, BOOST)

    cdef int solve_pair(
        self, const double* g, const double* r, double* x, double* y
    ) except -1 nogil:
        cdef int i, j, k, m = self.A.rows, n = self.A.columns
        cdef const int* pivot_of = self.ldl.panels.pivot_of
        cdef double* work = self.work
        for i in range(m):
            work[pivot_of[i]] = r[i]
        for k in range(self.kept):
            work[pivot_of[m + k]] = 0.0 if g == NULL else g[self.kept_columns[k]]
        if g != NULL:
            for j in range(n):
                x[j] = self.d[j] * g[j]
            self.B.add_product(1.0, x, work)
        self.ldl.solve(work)
        self.B.transposed_product(work, x)
        if g != NULL:
            for j in range(n):
                x[j] = self.d[j] * (x[j] - g[j])
        else:
            for j in range(n):
                x[j] *= self.d[j]
        for k in range(self.kept):
            x[self.kept_columns[k]] = work[pivot_of[m + k]]
        for i in range(m):
            y[i] = work[pivot_of[i]]
        return self.watch.tick(self.solve_cost)


cdef Matrix eliminated_columns(Matrix A, int longest, const int* pivot_of):
    """With pivots for rows, sorted. The columns that are kept stay empty."""
    cdef int j, p, count = 0, size = A.rows
    for j in range(A.columns):
        size += A.start[j + 1] - A.start[j] > longest
    cdef Matrix B = new_matrix(size, A.columns, A.start[A.columns])
    for j in range(A.columns):
        if A.start[j + 1] - A.start[j] <= longest:
            for p in range(A.start[j], A.start[j + 1]):
                B.index[count], B.value[count] = pivot_of[A.index[p]], A.value[p]
                count += 1
        B.start[j + 1] = count
    B = B.transposed()
    return B.transposed()


cdef Matrix kept_entries(Factored system, Panels panels):
    """The entries of the kept columns, where they stand in the lower triangle."""
    cdef Matrix A = system.A
    cdef int j, k, p, q, row, column, count = A.start[A.columns] - system.B.start[A.columns]
    cdef Matrix F = new_matrix(panels.size, panels.size, count)
    cdef int* filled = F.arena.ints(panels.size)
    for k in range(system.kept):
        j, column = system.kept_columns[k], panels.pivot_of[A.rows + k]
        for p in range(A.start[j], A.start[j + 1]):
            F.start[min(panels.pivot_of[A.index[p]], column) + 1] += 1
    for k in range(panels.size):
        filled[k] = F.start[k]
        F.start[k + 1] += F.start[k]
    for k in range(system.kept):
        j, column = system.kept_columns[k], panels.pivot_of[A.rows + k]
        for p in range(A.start[j], A.start[j + 1]):
            row = panels.pivot_of[A.index[p]]
            q = filled[min(row, column)]
            filled[min(row, column)] = q + 1
            F.index[q], F.value[q] = max(row, column), A.value[p]
    return F
