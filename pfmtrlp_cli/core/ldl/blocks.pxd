cdef void add_gram(
    double* target, int stride, const double* source, int step, int height, int count, int width,
    double factor, double kept,
) noexcept nogil
cdef void add_product(
    double* target, int stride, const double* left, const double* right, int step, int height,
    int count, int width, double factor, double kept,
) noexcept nogil
cdef int factor_block(
    double* block, int stride, int height, int width, const double* least, double* inverse
) noexcept nogil
