"""Dense kernels on blocks that are stored by columns, `stride` or `step` entries apart."""

from libc.math cimport fabs, sqrt
from libc.stdint cimport int64_t
from scipy.linalg.cython_blas cimport dgemm, dsyrk

# From this size, skipping the upper triangle is worth a second call of BLAS.
cdef int TRIANGLE_PAYS = 48
# Up to this width, plain loops factor a block sooner than BLAS does.
cdef int NARROW = 6
# A pivot that rounding has ruined becomes this many times the size of its error. Its column, which
# is mostly error too, then does no harm to the later pivots.
cdef double MENDED = 1e3


cdef void add_gram(
    double* target, int stride, const double* source, int step, int height, int count, int width,
    double factor, double kept,
) noexcept nogil:
    """target = kept × target + factor × S S[:count]ᵀ, for S of `height` × `width`.

    What lies above the diagonal is left undefined.
    """
    cdef int done = 0
    if count >= TRIANGLE_PAYS:
        dsyrk("L", "N", &count, &width, &factor, <double*>source, &step, &kept, target, &stride)
        done = count
    if height > done:
        add_product(
            target + done, stride, source + done, source, step, height - done, count, width,
            factor, kept,
        )


cdef void add_product(
    double* target, int stride, const double* left, const double* right, int step, int height,
    int count, int width, double factor, double kept,
) noexcept nogil:
    """target = kept × target + factor × left rightᵀ, which is `height` × `count`."""
    dgemm(
        "N", "T", &height, &count, &width, &factor, <double*>left, &step, <double*>right, &step,
        &kept, target, &stride,
    )


cdef int factor_block(
    double* block, int stride, int height, int width, const double* least, double* inverse
) noexcept nogil:
    """Cholesky's method on the top square, applied to the rows below too.

    A pivot below its entry of `least` is mended where it stands. Returns how many were, and leaves
    the reciprocals of L's diagonal in `inverse`.
    """
    cdef int half = (width + 1) // 2, mended
    if width <= NARROW:
        return factor_narrow(block, stride, height, width, least, inverse)
    cdef double* rest = block + <int64_t>half * stride + half
    mended = factor_block(block, stride, height, half, least, inverse)
    add_gram(rest, stride, block + half, stride, height - half, width - half, half, -1.0, 1.0)
    return mended + factor_block(
        rest, stride, height - half, width - half, least + half, inverse + half
    )


cdef int factor_narrow(
    double* block, int stride, int height, int width, const double* least, double* inverse
) noexcept nogil:
    cdef int i, j, k, mended = 0
    cdef double pivot, weight
    cdef double* column
    cdef const double* earlier
    for j in range(width):
        column = block + <int64_t>j * stride
        for k in range(j):
            earlier = block + <int64_t>k * stride
            weight = earlier[j]
            for i in range(j, height):
                column[i] -= weight * earlier[i]
        pivot = column[j]
        if pivot < least[j]:
            pivot = MENDED * max(fabs(pivot), least[j])
            mended += 1
        column[j] = sqrt(pivot)
        inverse[j] = weight = 1 / column[j]
        for i in range(j + 1, height):
            column[i] *= weight
    return mended
