"""Solves with a basis to about 30 digits, and tells a zero from a small number.

A row whose own variable is basic holds whatever x is. What is left is square: the tight rows and
the basic columns. The factor only has to give a few digits, because each residual is summed in
twice the precision (Ogita, Rump and Oishi, 2005) and solved for again.
"""

cimport cython
from libc.math cimport fabs, isfinite
from libc.stdint cimport int8_t
from libc.string cimport memset

from pfmtrlp_cli.core.lu.factor cimport Lu
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch

# Twice the precision leaves an error of this share of a sum's terms, with room for conditioning.
cdef double PRECISION = 1e-26
# An unknown this small beside the largest term may be a zero that rounding has disturbed.
cdef double SUSPECT = 1e-12
# A correction this small beside the solution leaves an error of about its square.
cdef double CONVERGED = 1e-9
# Each round gains twice the digits that the factor has, so these suffice if it has any.
cdef int MOST_ROUNDS = 8
# Veltkamp's constant, which splits a double into two halves whose products are exact.
cdef double SPLITTER = 2.0**27 + 1


class SingularError(ArithmeticError):
    """The basis is singular, as far as double precision can tell."""


@cython.final
cdef class Equations:
    """Some rows of Mz = target + offset, as equations for as many entries of z."""

    def __init__(self):
        raise TypeError("equations belong to a Vertex")

    cdef int solve(
        self, double* z, const double* target, const double* offset, Noise noise
    ) except -1 nogil:
        """Fill in the unknowns, which start at zero. `offset` may be NULL."""
        cdef int i, _round
        for i in range(self.M.rows):
            self.sums[i] = -target[i]
        for i in range(self.M.columns):
            add_column(self.M, i, z[i], self.sums)
        find_step(self)
        for i in range(self.size):
            z[self.unknown[i]] += self.work[self.unknown_slot[i]]

        for _round in range(MOST_ROUNDS):
            self.watch.tick(4.0 * (self.M.start[self.M.columns] + self.M.rows + self.M.columns))
            sum_precisely(self, z, target, offset)
            correct(self, z)
            sum_sizes(self, z, target)
            for i in range(self.M.rows):
                self.noise[i] = noise_in(noise, i, self.terms[i])
            if set_zeros(self, z, target):
                sum_sizes(self, z, target)
            if has_each_settled(self, z):
                break
        if not (has_largest_settled(self, z) and are_finite(self.sums, self.M.rows)):
            with gil:
                raise SingularError
        for i in range(self.M.rows):
            if self.terms[i] == 0:
                self.sums[i] = 0 if offset == NULL else -offset[i]
        return 0


cdef Equations primal_equations(Matrix A, Lu lu, const int* basis, Watch watch):
    """The tight rows of Ax, for the basic x. `lu` has factored `basis`."""
    cdef Equations system = new_equations(A, lu, watch, A.rows)
    system.size = list_basic_columns(basis, A.rows, A.columns, system.unknown, system.unknown_slot)
    list_tight_rows(basis, A.rows, A.columns, system.equation, system.equation_slot)
    return system


cdef Equations dual_equations(Matrix At, Lu lu, const int* basis, Watch watch):
    """The basic columns of Aᵀy, for the y of the tight rows."""
    cdef int m = At.columns, n = At.rows
    cdef Equations system = new_equations(At, lu, watch, m)
    system.size = list_basic_columns(basis, m, n, system.equation, system.equation_slot)
    list_tight_rows(basis, m, n, system.unknown, system.unknown_slot)
    system.is_transposed = True
    return system


cdef Equations new_equations(Matrix M, Lu lu, Watch watch, int m):
    cdef Equations system = Equations.__new__(Equations)
    cdef Arena arena = Arena()
    system.arena, system.M, system.lu, system.watch, system.slots = arena, M, lu, watch, m
    system.equation, system.equation_slot = arena.ints(m), arena.ints(m)
    system.unknown, system.unknown_slot = arena.ints(m), arena.ints(m)
    system.low, system.work, system.suspects = arena.doubles(m), arena.doubles(m), arena.ints(m)
    system.sums, system.terms = arena.doubles(M.rows), arena.doubles(M.rows)
    system.noise, system.errors = arena.doubles(M.rows), arena.doubles(M.rows)
    system.largest_term, system.row_kind = arena.doubles(M.rows), arena.flags(M.rows)
    return system


cdef int list_basic_columns(
    const int* basis, int m, int n, int* columns, int* slots
) noexcept nogil:
    cdef int slot, count = 0
    for slot in range(m):
        if basis[slot] < n:
            columns[count], slots[count] = basis[slot], slot
            count += 1
    return count


cdef void list_tight_rows(const int* basis, int m, int n, int* rows, int* slots) noexcept nogil:
    """A row's slot is its own number. `slots` comes as zeros, and first marks the other rows."""
    cdef int i, count = 0
    for i in range(m):
        if basis[i] >= n:
            slots[basis[i] - n] = 1
    for i in range(m):
        if not slots[i]:
            rows[count] = slots[count] = i
            count += 1


cdef bint find_step(Equations system) noexcept nogil:
    """Leave in `work` the step that takes the equations' sums to zero. False if they are zero."""
    cdef int k
    cdef bint is_needed = False
    memset(system.work, 0, system.slots * sizeof(double))
    for k in range(system.size):
        system.work[system.equation_slot[k]] = -system.sums[system.equation[k]]
        is_needed |= system.sums[system.equation[k]] != 0
    if is_needed and system.is_transposed:
        system.lu.solve_transposed(system.work)
    elif is_needed:
        system.lu.solve(system.work)
    return is_needed


cdef void correct(Equations system, double* z) noexcept nogil:
    """Two steps, which the sums follow exactly, and z as far as its digits go."""
    cdef int k, _step
    cdef double step
    memset(system.low, 0, system.size * sizeof(double))
    for _step in range(2):
        if not find_step(system):
            break
        for k in range(system.size):
            step = system.work[system.unknown_slot[k]]
            system.low[k] += step
            add_column(system.M, system.unknown[k], step, system.sums)
    for k in range(system.size):
        z[system.unknown[k]] += system.low[k]


cdef void sum_precisely(
    Equations system, const double* z, const double* target, const double* offset
) noexcept nogil:
    """Dekker's product and Knuth's sum each give their own rounding error, which is kept apart."""
    cdef int i, j, p
    cdef double a, a_high, a_low, z_high, z_low, product, error
    cdef double* sums = system.sums
    cdef double* errors = system.errors
    for i in range(system.M.rows):
        sums[i], errors[i] = -target[i], 0
        if offset != NULL:
            errors[i] = add_exactly(&sums[i], -offset[i])
    for j in range(system.M.columns):
        if z[j] == 0:
            continue
        z_high = high_half(z[j])
        z_low = z[j] - z_high
        for p in range(system.M.start[j], system.M.start[j + 1]):
            i, a = system.M.index[p], system.M.value[p]
            a_high = high_half(a)
            a_low, product = a - a_high, a * z[j]
            error = a_high * z_high - product + a_high * z_low + a_low * z_high + a_low * z_low
            errors[i] += error + add_exactly(&sums[i], product)
    for i in range(system.M.rows):
        sums[i] += errors[i]


cdef inline double high_half(double value) noexcept nogil:
    cdef double spread = SPLITTER * value
    return spread - (spread - value)


cdef inline double add_exactly(double* total, double term) noexcept nogil:
    """Add the term, and return what rounding has lost."""
    cdef double before = total[0], after = before + term, added = after - before
    total[0] = after
    return (before - (after - added)) + (term - added)


cdef void sum_sizes(Equations system, const double* z, const double* target) noexcept nogil:
    cdef int i, j, p
    for i in range(system.M.rows):
        system.terms[i] = fabs(target[i])
    for j in range(system.M.columns):
        if z[j] != 0:
            for p in range(system.M.start[j], system.M.start[j + 1]):
                system.terms[system.M.index[p]] += fabs(system.M.value[p] * z[j])


cdef inline double noise_in(Noise noise, int i, double terms) noexcept nogil:
    cdef double error = noise.share * terms
    if noise.limit != NULL:
        error = min(error, noise.limit[i])
    return max(error, PRECISION * terms)


cdef int set_zeros(Equations system, double* z, const double* target) except -1 nogil:
    """Zero the small unknowns that can be zero together without any equation noticing.

    All are suspected at first. An equation that would break clears its largest suspects. Returns
    how many are zeroed.
    """
    cdef int k, j, before = 0, count = list_suspects(system, z)
    if count:
        mark_other_terms(system, z, target, count)
    while 0 < count != before:
        before, count = count, clear_largest(system, z, count)
    for k in range(count):
        j = system.unknown[system.suspects[k]]
        add_column(system.M, j, -z[j], system.sums)
        z[j] = system.low[system.suspects[k]] = 0
    return count


cdef int list_suspects(Equations system, const double* z) noexcept nogil:
    cdef int k, count = 0
    cdef double largest = 0
    for k in range(system.size):
        largest = max(largest, system.terms[system.equation[k]])
    for k in range(system.size):
        if 0 < fabs(z[system.unknown[k]]) <= SUSPECT * largest:
            system.suspects[count] = k
            count += 1
    return count


cdef enum:
    # What `row_kind` says of a row. One that has only suspects holds when all are zero.
    NO_EQUATION = 0
    ONLY_SUSPECTS = 1
    OTHER_TERMS = 2


cdef void mark_other_terms(
    Equations system, double* z, const double* target, int count
) noexcept nogil:
    cdef int i, k
    memset(system.row_kind, NO_EQUATION, system.M.rows * sizeof(int8_t))
    for k in range(system.size):
        i = system.equation[k]
        system.row_kind[i] = OTHER_TERMS if target[i] != 0 else ONLY_SUSPECTS
    for k in range(count):  # the suspects step aside
        i = system.unknown[system.suspects[k]]
        system.work[k], z[i] = z[i], 0
    for k in range(system.M.columns):
        if z[k] != 0:
            mark_column(system, k)
    for k in range(count):
        z[system.unknown[system.suspects[k]]] = system.work[k]


cdef inline void mark_column(Equations system, int j) noexcept nogil:
    cdef int p
    for p in range(system.M.start[j], system.M.start[j + 1]):
        if system.row_kind[system.M.index[p]] == ONLY_SUSPECTS:
            system.row_kind[system.M.index[p]] = OTHER_TERMS


cdef int clear_largest(Equations system, const double* z, int count) except -1 nogil:
    """Take the largest suspects of each broken equation off the list. Returns how many stay."""
    cdef int j, k, suspect, kept = 0
    weigh_suspects(system, z, count)
    for k in range(count):
        suspect = system.suspects[k]
        j = system.unknown[suspect]
        if not is_needed_somewhere(system, j, z[j]):
            system.suspects[k], system.suspects[kept] = system.suspects[kept], suspect
            kept += 1
    for k in range(kept, count):
        mark_column(system, system.unknown[system.suspects[k]])
    return kept


cdef int weigh_suspects(Equations system, const double* z, int count) except -1 nogil:
    """In each of their rows, leave their sum in `errors` and their largest term's size."""
    cdef int i, j, k, p
    cdef double term, work = count
    for k in range(count):
        j = system.unknown[system.suspects[k]]
        work += system.M.start[j + 1] - system.M.start[j]
        for p in range(system.M.start[j], system.M.start[j + 1]):
            system.errors[system.M.index[p]] = system.largest_term[system.M.index[p]] = 0
    for k in range(count):
        j = system.unknown[system.suspects[k]]
        for p in range(system.M.start[j], system.M.start[j + 1]):
            i, term = system.M.index[p], system.M.value[p] * z[j]
            system.errors[i] += term
            system.largest_term[i] = max(system.largest_term[i], fabs(term))
    return system.watch.tick(3 * work)


cdef inline bint is_needed_somewhere(Equations system, int j, double value) noexcept nogil:
    cdef int i, p
    for p in range(system.M.start[j], system.M.start[j + 1]):
        i = system.M.index[p]
        if (
            system.row_kind[i] == OTHER_TERMS
            and fabs(system.errors[i]) > system.noise[i]
            and fabs(system.M.value[p] * value) >= system.largest_term[i]
        ):
            return True
    return False


cdef bint has_each_settled(Equations system, const double* z) noexcept nogil:
    cdef int k
    for k in range(system.size):
        if not fabs(system.low[k]) <= CONVERGED * fabs(z[system.unknown[k]]):
            return False
    return True


cdef bint has_largest_settled(Equations system, const double* z) noexcept nogil:
    cdef int k
    cdef double size = 0, step = 0
    for k in range(system.M.columns):
        size = max(size, fabs(z[k]))
    for k in range(system.size):
        step = max(step, fabs(system.low[k]))
    return step <= CONVERGED * size and are_finite(z, system.M.columns)


cdef bint are_finite(const double* values, int count) noexcept nogil:
    cdef int k
    for k in range(count):
        if not isfinite(values[k]):
            return False
    return True


cdef inline void add_column(Matrix M, int j, double weight, double* sums) noexcept nogil:
    cdef int p
    if weight != 0:
        for p in range(M.start[j], M.start[j + 1]):
            sums[M.index[p]] += M.value[p] * weight
