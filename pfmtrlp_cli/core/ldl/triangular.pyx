"""Solving with L S Lᵀ."""

from libc.stdint cimport int64_t
from scipy.linalg.cython_blas cimport dgemv

from pfmtrlp_cli.core.ldl.panels cimport Panel, Panels

# A solve takes a panel in blocks of this width, and calls BLAS for a block with this many entries.
cdef int SOLVE_WIDTH = 32, BLAS_PAYS = 100


cdef void solve_in_place(
    Panels panels, double* values, const double* inverse, double* work, double* v
) noexcept nogil:
    """`inverse` has the reciprocals of L's diagonal, and `work` room for the tallest panel."""
    cdef int t
    for t in range(panels.count):
        forward(&panels.panel[t], values, inverse + panels.panel[t].first, work, v)
    for t in range(panels.count - 1, -1, -1):
        backward(&panels.panel[t], values, inverse + panels.panel[t].first, work, v)


cdef inline void forward(
    const Panel* panel, double* values, const double* inverse, double* work, double* v
) noexcept nogil:
    """A panel's part of v = S L⁻¹v."""
    cdef int i, k, top, end, below, one = 1, height = panel.height
    cdef double value, minus = -1, plus = 1
    cdef double* column = values + panel.offset
    cdef const int* rows = panel.rows
    if panel.width <= 2 or <int64_t>height * panel.width < BLAS_PAYS:
        for k in range(panel.width):
            value = v[panel.first + k] * inverse[k]
            v[panel.first + k] = panel.sign * value
            for i in range(k + 1, height):
                v[rows[i]] -= value * column[i]
            column += height
        return
    for i in range(height):
        work[i] = v[rows[i]]
    top = 0
    while top < panel.width:
        end = min(top + SOLVE_WIDTH, panel.width)
        for k in range(top, end):
            work[k] = value = work[k] * inverse[k]
            for i in range(k + 1, end):
                work[i] -= value * column[<int64_t>k * height + i]
        below, k = height - end, end - top
        if below:
            dgemv(
                "N", &below, &k, &minus, column + <int64_t>top * height + end, &height,
                work + top, &one, &plus, work + end, &one,
            )
        top = end
    for k in range(panel.width):
        work[k] *= panel.sign
    for i in range(height):
        v[rows[i]] = work[i]


cdef inline void backward(
    const Panel* panel, double* values, const double* inverse, double* work, double* v
) noexcept nogil:
    """A panel's part of v = L⁻ᵀv."""
    cdef int i, k, top, end, below, one = 1, height = panel.height
    cdef double value, minus = -1, plus = 1
    cdef double* block = values + panel.offset
    cdef const double* column
    cdef const int* rows = panel.rows
    if panel.width <= 2 or <int64_t>height * panel.width < BLAS_PAYS:
        for k in range(panel.width - 1, -1, -1):
            value, column = v[panel.first + k], block + <int64_t>k * height
            for i in range(height - 1, k, -1):
                value -= column[i] * v[rows[i]]
            v[panel.first + k] = value * inverse[k]
        return
    for i in range(height):
        work[i] = v[rows[i]]
    end = panel.width
    while end > 0:
        top = max(end - SOLVE_WIDTH, 0)
        below, k = height - end, end - top
        if below:
            dgemv(
                "T", &below, &k, &minus, block + <int64_t>top * height + end, &height,
                work + end, &one, &plus, work + top, &one,
            )
        for k in range(end - 1, top - 1, -1):
            value, column = work[k], block + <int64_t>k * height
            for i in range(end - 1, k, -1):
                value -= column[i] * work[i]
            v[panel.first + k] = work[k] = value * inverse[k]
        end = top
