"""Refining a solution by conjugate residuals, which cannot make its error worse."""

cimport cython
from libc.math cimport sqrt

from pfmtrlp_cli.core.kkt.system cimport KktSystem
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.vectors cimport add_multiple, dot

# A correction that removes less than this share of the squared miss is the last.
cdef double LEAST_GAIN = 1e-3


@cython.final
cdef class Refinement:
    """The factor's flaws affect all right-hand sides alike, so they share their corrections.

    It refines towards the system with W in place of E, and so takes any regularisation out again.
    An eliminated column meets its equation by construction, so only rows and kept columns miss.
    """

    def __cinit__(self, KktSystem system not None):
        self.arena, self.system = Arena(), system
        self.miss = self.arena.doubles(system.A.rows + system.kept)
        self.g = self.arena.doubles(system.A.columns if system.kept else 0)

    cdef void reset(self, const double* W, double for_rows, double for_columns) noexcept nogil:
        """For a new factor, with the misses that are allowed."""
        self.W, self.allowed, self.weight = W, for_rows, for_rows / for_columns
        self.count, self.is_spent = 0, False

    cdef double refine(
        self, const double* g, const double* r, double* x, double* y
    ) except -1 nogil:
        """Improve x and y. Returns what they still miss, over what is allowed."""
        cdef int k, used = 0, m = self.system.A.rows, n = self.system.A.columns
        cdef int size = m + self.system.kept
        cdef double* miss = self.miss
        cdef double* correction
        cdef double length
        image_of(self, x, y, miss)
        for k in range(m):
            miss[k] = r[k] - miss[k]
        for k in range(self.system.kept):
            miss[m + k] = self.weight * g[self.system.kept_columns[k]] - miss[m + k]
        cdef double square = dot(miss, miss, size)
        while square > self.allowed * self.allowed:
            if used == self.count and (self.is_spent or not add_correction(self, square)):
                self.is_spent = True
                break
            correction = self.corrections[used]
            length = dot(miss, correction + n + m, size)
            add_multiple(x, length, correction, n)
            add_multiple(y, length, correction + n, m)
            add_multiple(miss, -length, correction + n + m, size)
            square, used = dot(miss, miss, size), used + 1
        return sqrt(square) / self.allowed


cdef bint add_correction(Refinement self, double square) except -1 nogil:
    """Its image is orthonormal to the others. False if it would gain too little."""
    cdef int k, m = self.system.A.rows, n = self.system.A.columns, size = m + self.system.kept
    cdef double overlap
    if self.corrections[self.count] == NULL:
        self.corrections[self.count] = self.arena.doubles(n + m + size)
    cdef double* new = self.corrections[self.count]
    cdef double* image = new + n + m
    for k in range(self.system.kept):
        self.g[self.system.kept_columns[k]] = self.miss[m + k] / self.weight
    self.system.solve_pair(self.g if self.system.kept else NULL, self.miss, new, new + n)
    image_of(self, new, new + n, image)
    for k in range(self.count):
        overlap = dot(image, self.corrections[k] + n + m, size)
        add_multiple(new, -overlap, self.corrections[k], n + m + size)
    cdef double norm = sqrt(dot(image, image, size))
    if not (dot(self.miss, image, size) / norm) ** 2 > LEAST_GAIN * square:
        return False
    for k in range(n + m + size):
        new[k] /= norm
    self.count += 1
    self.is_spent = self.count == MOST_CORRECTIONS
    return True


cdef void image_of(Refinement self, const double* x, const double* y, double* image) noexcept nogil:
    cdef int j, k, p, m = self.system.A.rows
    cdef double total
    for k in range(m):
        image[k] = self.W[k] * y[k]
    self.system.A.add_product(1.0, x, image)
    for k in range(self.system.kept):
        j = self.system.kept_columns[k]
        total = -x[j] / self.system.d[j]
        for p in range(self.system.A.start[j], self.system.A.start[j + 1]):
            total += self.system.A.value[p] * y[self.system.A.index[p]]
        image[m + k] = self.weight * total
