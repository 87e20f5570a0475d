from libc.math cimport fabs


# A sum as if in twice the precision (Ogita, Rump and Oishi, 2005). It starts as Sum(0, 0, 0).
cdef struct Sum:
    double leading
    double rest  # the rounding errors of `leading`
    double size  # the sum of the terms' absolute values


cdef inline double total(const Sum* terms) noexcept nogil:
    return terms.leading + terms.rest


cdef inline void add(Sum* terms, double term) noexcept nogil:
    """Knuth's sum, which gives its own rounding error."""
    cdef double leading = terms.leading + term
    cdef double taken = leading - terms.leading
    terms.rest += (terms.leading - (leading - taken)) + (term - taken)
    terms.leading = leading
    terms.size += fabs(term)


cdef inline void add_product(Sum* terms, double a, double b) noexcept nogil:
    """Dekker's product, which does too."""
    cdef double term = a * b, a_high = high_half(a), b_high = high_half(b)
    cdef double a_low = a - a_high, b_low = b - b_high
    add(terms, term)
    terms.rest += a_high * b_high - term + a_high * b_low + a_low * b_high + a_low * b_low


cdef inline double high_half(double value) noexcept nogil:
    """Veltkamp's split, by 2²⁷ + 1, into two halves whose products are exact."""
    cdef double spread = 134217729.0 * value
    return spread - (spread - value)
