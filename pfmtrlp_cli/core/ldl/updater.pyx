"""Adding the outer products of earlier columns to a panel, each in the quickest of three ways."""

cimport cython
from libc.math cimport fabs, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memset

from pfmtrlp_cli.core.ldl.blocks cimport add_gram, add_product
from pfmtrlp_cli.core.ldl.panels cimport Panel, Panels
from pfmtrlp_cli.core.memory cimport Arena

# A product is formed this many rows at a time, which stay in the cache until they are scattered.
cdef int STRIP = 512
# Narrow sources are gathered into a block of this many columns.
cdef int BATCH = 64
# Beside an indexed addition, a multiply-add of BLAS costs this much, and a plain copy this much.
cdef double DENSE_COST = 0.06, COPY_COST = 0.3
# A call of BLAS pays from this many multiply-adds.
cdef double BLAS_PAYS = 300


@cython.final
cdef class Updater:
    def __cinit__(self, Panels panels not None):
        self.arena = Arena()
        self.position, self.places = self.arena.ints(panels.size), self.arena.ints(panels.tallest)
        self.product = self.arena.doubles(min(panels.tallest, STRIP) * panels.widest)
        self.batch = self.arena.doubles(<int64_t>panels.tallest * BATCH)

    cdef void aim_at(self, const Panel* target, double* values) noexcept nogil:
        cdef int i
        self.target, self.values, self.batched = target, values, 0
        for i in range(target.height):
            self.position[target.rows[i]] = i

    cdef void add(self, const Source* source, double factor) noexcept nogil:
        """Add factor × S S[:count]ᵀ, now or at the next `flush`. Until then, one sign only."""
        cdef double entries = <double>source.count * (source.height - (source.count - 1) / 2.0)
        cdef double batched
        cdef int i
        if source.count == 1 and source.width == 1:
            add_column(self, source, factor)
            return
        for i in range(source.height):
            self.places[i] = self.position[source.rows[i]]
        batched = self.target.height * (COPY_COST + DENSE_COST * self.target.width) + source.height
        if source.width * batched < entries and source.width <= BATCH // 4:
            gather(self, source, factor)
        elif source.width <= 2 or source.count == 1 or entries * source.width < BLAS_PAYS:
            add_by_loops(self, source, factor)
        else:
            add_by_blas(self, source, factor)

    cdef void flush(self) noexcept nogil:
        cdef int height = self.target.height
        if self.batched:
            add_gram(
                self.values, height, self.batch, height, height, self.target.width, self.batched,
                self.batch_sign, 1.0,
            )
            self.batched = 0


cdef inline void add_column(Updater self, const Source* source, double factor) noexcept nogil:
    cdef int i
    cdef double* column = self.values + <int64_t>self.position[source.rows[0]] * self.target.height
    factor *= source.values[0]
    for i in range(source.height):
        column[self.position[source.rows[i]]] += factor * source.values[i]


cdef void gather(Updater self, const Source* source, double factor) noexcept nogil:
    cdef int i, k, height = self.target.height
    cdef double scale = sqrt(fabs(factor))
    cdef double* column
    cdef const double* values
    self.batch_sign = 1.0 if factor >= 0 else -1.0
    for k in range(source.width):
        column = self.batch + <int64_t>self.batched * height
        values = source.values + <int64_t>k * source.step
        memset(column, 0, height * sizeof(double))
        for i in range(source.height):
            column[self.places[i]] = scale * values[i]
        self.batched += 1
        if self.batched == BATCH:
            self.flush()


cdef void add_by_loops(Updater self, const Source* source, double factor) noexcept nogil:
    """Up to four columns of the source share each indexed addition."""
    cdef int i, j, left, k = 0, height = source.height
    cdef const int* places = self.places
    cdef double* column
    cdef const double* a
    cdef const double* b
    cdef const double* c
    cdef const double* d
    cdef double fa, fb, fc, fd
    while k < source.width:
        left, a = source.width - k, source.values + <int64_t>k * source.step
        for j in range(source.count):
            column, fa = self.values + <int64_t>places[j] * self.target.height, factor * a[j]
            if left == 1:
                for i in range(j, height):
                    column[places[i]] += fa * a[i]
                continue
            b = a + source.step
            fb = factor * b[j]
            if left == 2:
                for i in range(j, height):
                    column[places[i]] += fa * a[i] + fb * b[i]
                continue
            c = b + source.step
            d = c + source.step if left > 3 else c
            fc, fd = factor * c[j], factor * d[j] if left > 3 else 0.0
            for i in range(j, height):
                column[places[i]] += (fa * a[i] + fb * b[i]) + (fc * c[i] + fd * d[i])
        k += 4


cdef void add_by_blas(Updater self, const Source* source, double factor) noexcept nogil:
    cdef int i, j, top = 0, rows, stride = self.target.height
    cdef const int* places = self.places
    cdef double* column
    cdef const double* product
    if places[source.height - 1] - places[0] == source.height - 1:
        column = self.values + <int64_t>places[0] * stride + places[0]
        add_gram(
            column, stride, source.values, source.step, source.height, source.count, source.width,
            factor, 1.0,
        )
        return
    while top < source.height:
        rows = min(STRIP, source.height - top)
        if top == 0:
            add_gram(
                self.product, rows, source.values, source.step, rows, source.count, source.width,
                factor, 0.0,
            )
        else:
            add_product(
                self.product, rows, source.values + top, source.values, source.step, rows,
                source.count, source.width, factor, 0.0,
            )
        for j in range(source.count):
            column, product = self.values + <int64_t>places[j] * stride, self.product + j * rows
            for i in range(max(j - top, 0), rows):
                column[places[top + i]] += product[i]
        top += rows
