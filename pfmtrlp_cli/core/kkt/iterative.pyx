"""Conjugate gradients on A D Aᵀ + E, for when its factor would be dense."""

cimport cython
from libc.math cimport isfinite, sqrt
from libc.string cimport memcpy, memset

from pfmtrlp_cli.core.kkt.factored cimport new_factored
from pfmtrlp_cli.core.kkt.forms cimport KktForm, choose_form, product_cost
from pfmtrlp_cli.core.kkt.preconditioner cimport Preconditioner
from pfmtrlp_cli.core.kkt.system cimport KktSystem
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.vectors cimport add_multiple, dot
from pfmtrlp_cli.core.watch cimport Watch

# They take more iterations than the factor, and their late ones need a preconditioner. So they are
# tried only if a factorisation costs this many steps.
cdef double BREAK_EVEN = 1500
# A solve ends at this share of its right-hand side if no miss is allowed, or none that large.
cdef double ACCURACY = 1e-13
# A rough one ends at this share of its error in the matrix's own norm.
cdef double ROUGH = 1e-2
# Once the steps have cost this many times what the preconditioner was allowed, it gets more.
cdef double PATIENCE = 5


cpdef KktSystem kkt_system(Matrix A, Watch watch):
    """The system in the form with the least predicted time."""
    if A is None or watch is None:
        raise TypeError("expected a matrix and a watch, not None")
    cdef double most = BREAK_EVEN * product_cost(A)
    cdef KktForm form = choose_form(A, watch, False, most, True)
    if form is not None and form.factor_cost <= most:
        return new_factored(A, form, watch)
    cdef Iterative system = iterative(A, watch)
    system.preconditioner.whole = form
    return system


def iterative(Matrix A not None, Watch watch not None):
    cdef Iterative system = Iterative.__new__(Iterative)
    cdef Arena arena = Arena()
    cdef int m = A.rows
    system.arena, system.watch, system.solve_cost = arena, watch, product_cost(A)
    system.preconditioner = Preconditioner(A, watch, BREAK_EVEN * system.solve_cost)
    system.d, system.e = arena.doubles(A.columns), arena.doubles(m)
    system.residual, system.direction = arena.doubles(m), arena.doubles(m)
    system.image, system.last = arena.doubles(m), arena.doubles(m)
    system.A = A
    return system


@cython.final
cdef class Iterative(KktSystem):
    """The preconditioner gets about as much time as the steps have needed."""

    cdef Preconditioner preconditioner
    cdef readonly long steps
    cdef double spent  # on steps since the last update
    cdef double* e
    cdef double* residual
    cdef double* direction
    cdef double* image
    cdef double* last  # the last solution, which is often near the next

    cdef int update(self, const double* d, const double* e) except -1 nogil:
        memcpy(self.d, d, self.A.columns * sizeof(double))
        memcpy(self.e, e, self.A.rows * sizeof(double))
        memset(self.last, 0, self.A.rows * sizeof(double))
        return renew(self)

    cdef int solve_pair(
        self, const double* g, const double* r, double* x, double* y
    ) except -1 nogil:
        cdef int j, m = self.A.rows, n = self.A.columns
        memcpy(self.residual, r, m * sizeof(double))
        if g != NULL:
            for j in range(n):
                x[j] = self.d[j] * g[j]
            self.A.add_product(1.0, x, self.residual)
        cdef double goal = ACCURACY * sqrt(dot(self.residual, self.residual, m))
        memset(y, 0, m * sizeof(double))
        if not self.is_direct:
            memcpy(self.direction, self.last, m * sizeof(double))
            descend(self, y)
        while not (self.is_direct or converge(self, y, max(goal, self.allowed_miss))):
            renew(self)
        if self.is_direct:
            self.preconditioner.apply(self.residual, self.direction)
            add_multiple(y, 1.0, self.direction, m)
        memcpy(self.last, y, m * sizeof(double))
        self.A.transposed_product(y, x)
        for j in range(n):
            x[j] = self.d[j] * (x[j] - (g[j] if g != NULL else 0.0))
        return 0


cdef int renew(Iterative self) except -1 nogil:
    cdef double spent = self.spent
    self.spent = 0
    self.preconditioner.update(self.d, self.e, spent)
    self.iteration_cost = spent + self.preconditioner.cost
    if self.preconditioner.is_exact and not self.is_direct:
        self.factor_cost, self.is_direct = self.preconditioner.cost, True
        self.solve_cost += self.preconditioner.solve_cost
    return 0


cdef bint converge(Iterative self, double* y, double goal) except -1 nogil:
    """False if it is time for a better preconditioner."""
    cdef int i, steps = 0, m = self.A.rows
    cdef double rate, first_rate = 0, last_rate = 0, size = dot(self.residual, self.residual, m)
    cdef double* smoothed = self.image
    while size > goal * goal:
        if self.spent > PATIENCE * self.preconditioner.budget:
            return False
        self.preconditioner.apply(self.residual, smoothed)
        rate = dot(self.residual, smoothed, m)
        first_rate = max(first_rate, rate)
        if self.is_rough and rate < ROUGH * ROUGH * first_rate:
            break
        for i in range(m):
            self.direction[i] = smoothed[i] + (rate / last_rate * self.direction[i] if steps else 0)
        descend(self, y)
        self.spent += self.solve_cost + self.preconditioner.solve_cost
        last_rate, size, steps = rate, dot(self.residual, self.residual, m), steps + 1
    if not isfinite(size):
        with gil:
            raise FloatingPointError("the Newton system is not finite")
    return True


cdef int descend(Iterative self, double* y) except -1 nogil:
    """Move y along the direction, to the least error in the matrix's own norm."""
    cdef int i, j, p, m = self.A.rows
    cdef const int* start = self.A.start
    cdef const int* index = self.A.index
    cdef const double* value = self.A.value
    cdef const double* direction = self.direction
    cdef double* image = self.image
    cdef double total, curvature = 0
    for i in range(m):
        image[i] = self.e[i] * direction[i]
        curvature += image[i] * direction[i]
    for j in range(self.A.columns):
        total = 0
        for p in range(start[j], start[j + 1]):
            total += value[p] * direction[index[p]]
        curvature += self.d[j] * total * total
        total *= self.d[j]
        for p in range(start[j], start[j + 1]):
            image[index[p]] += value[p] * total
    if curvature != 0:
        total = dot(self.residual, direction, m) / curvature
        add_multiple(y, total, direction, m)
        add_multiple(self.residual, -total, image, m)
    self.steps += 1
    return self.watch.tick(self.solve_cost)
