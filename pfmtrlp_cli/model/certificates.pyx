"""Checks of the proofs that a problem is infeasible or unbounded.

A proof is exact if each of its sign conditions holds to the rounding error of its own terms. That
does not depend on any unit, and the simplex method's proofs meet it. An interior method's miss
their conditions by a little, and pass as approximate ones.
"""

from libc.math cimport fabs, isfinite, sqrt

from pfmtrlp_cli.model.checked cimport Checked, checked, greater, max_norm
from pfmtrlp_cli.model.sums cimport Sum, add, add_product, inexact_size, total

import numpy as np

from pfmtrlp_cli.model.rounding import ROUNDING as _ROUNDING

cdef double ROUNDING = _ROUNDING
# An approximate proof may miss its sign conditions by this share of its margin. It then still
# rules out every solution whose entries are below the reciprocal.
cdef double ALLOWED_MISS = 1e-8
# In an approximate proof, a sum below this share of its terms is zero.
cdef double CANCELLED = 1e-12
# An entry below this share of an approximate proof's largest may be the rounding error of the
# others, so it adds nothing to the margin.
cdef double FAINT = 1e-10


# For each row and then each column: y and −Aᵀy, and the sum of the sizes of each one's terms.
cdef struct Weights:
    double* value
    double* size


def proves_infeasible(problem, y, *, exactly=False):
    """Whether yᵀ(Ax) is larger for all Ax within the rows' bounds than for all x within theirs."""
    return problem.has_crossed_bounds or least_distance(problem, y, exactly=exactly) > 0


def least_distance(problem, y, *, bint exactly=False):
    """The lower bound that y proves for ‖b̂ − b‖₂, over all b̂ that fit. Zero if it proves none."""
    cdef Checked lp = checked(problem)
    cdef Weights weights = weights_of(lp, y)
    cdef double margin, squares = 0
    cdef Py_ssize_t i
    with nogil:
        margin = exact_margin(lp, weights)
        if not (margin > 0 or exactly):
            margin = approximate_margin(lp, weights)
        for i in range(lp.m):
            squares += weights.value[i] * weights.value[i]
    # A y so small that its squares vanish may have lost the terms that speak against it.
    return margin / sqrt(squares) if margin > 0 and squares > 0 else 0.0


def least_shift(problem, y):
    """The same bound for ‖b̂ − b‖∞."""
    distance = least_distance(problem, y)
    return distance and distance * float(np.linalg.norm(y) / np.abs(y).sum())


def farkas_terms(problem, y, double cancelled=ROUNDING):
    """The weight of each row and then each column in the proof, and the bound that it weighs."""
    cdef Checked lp = checked(problem)
    cdef Weights weights = weights_of(lp, y)
    kept, bounds = np.empty(lp.m + lp.n), np.empty(lp.m + lp.n)
    cdef double* weight = <double*>lp.output(kept)
    cdef double* bound = <double*>lp.output(bounds)
    cdef Py_ssize_t k
    for k in range(lp.m + lp.n):
        weight[k] = weight_above(weights, k, cancelled)
        bound[k] = weighed_bound(lp, k, weight[k])
    return kept, bounds


def proves_unbounded(problem, ray, *, bint exactly=False):
    """Whether the objective improves along `ray`, and no row or bound ever stops it."""
    cdef Checked lp = checked(problem)
    cdef const double* along = lp.vector("ray", ray, lp.n)
    cdef Sum* moves = <Sum*>lp.output(np.zeros((lp.m + lp.n) * sizeof(Sum), np.uint8))
    cdef Py_ssize_t j, p
    cdef bint is_proof
    with nogil:
        for j in range(lp.n):
            moves[lp.m + j] = Sum(along[j], 0, fabs(along[j]))
            for p in range(lp.start[j], lp.start[j + 1]):
                add_product(&moves[lp.row[p]], lp.value[p], along[j])
        is_proof = is_exact_ray(lp, along, moves)
        if not (is_proof or exactly):
            is_proof = is_approximate_ray(lp, along, moves)
    return is_proof


cdef Weights weights_of(Checked lp, object y) except *:
    cdef const double* prices = lp.vector("y", y, lp.m)
    cdef Weights weights = Weights(lp.zeros(lp.m + lp.n), lp.zeros(lp.m + lp.n))
    cdef Py_ssize_t i, j, p
    cdef Sum column
    with nogil:
        for i in range(lp.m):
            weights.value[i], weights.size[i] = prices[i], fabs(prices[i])
        for j in range(lp.n):
            column = Sum(0, 0, 0)
            for p in range(lp.start[j], lp.start[j + 1]):
                add_product(&column, lp.value[p], prices[lp.row[p]])
            weights.value[lp.m + j], weights.size[lp.m + j] = -total(&column), column.size
    return weights


cdef inline double weight_above(Weights weights, Py_ssize_t k, double share) noexcept nogil:
    """Zero if the weight has cancelled to this share of its terms."""
    return 0 if fabs(weights.value[k]) <= share * weights.size[k] else weights.value[k]


cdef inline double weighed_bound(Checked lp, Py_ssize_t k, double weight) noexcept nogil:
    if weight == 0:
        return 0
    if k < lp.m:
        return lp.row_lower[k] if weight > 0 else lp.row_upper[k]
    return lp.lower[k - lp.m] if weight > 0 else lp.upper[k - lp.m]


cdef double exact_margin(Checked lp, Weights weights) noexcept nogil:
    cdef Sum margin = Sum(0, 0, 0)
    cdef double weight, bound, inexact_terms = 0
    cdef bint is_whole = True
    cdef Py_ssize_t k
    for k in range(lp.m + lp.n):
        weight = weight_above(weights, k, ROUNDING)
        bound = weighed_bound(lp, k, weight)
        if not isfinite(bound):
            return 0
        add_product(&margin, weight, bound)
        inexact_terms += fabs(weight) * inexact_size(bound)
        is_whole = is_whole and weight == weights.value[k] and inexact_size(weight) == 0
    # Whole numbers leave no doubt, however small their difference is beside them.
    is_whole = is_whole and weighs_only_whole_entries(lp, weights)
    return total(&margin) - ROUNDING * (inexact_terms if is_whole else margin.size)


cdef bint weighs_only_whole_entries(Checked lp, Weights weights) noexcept nogil:
    cdef Py_ssize_t p
    for p in range(lp.start[lp.n]):
        if weights.value[lp.row[p]] != 0 and inexact_size(lp.value[p]) != 0:
            return False
    return True


cdef double approximate_margin(Checked lp, Weights weights) noexcept nogil:
    cdef Sum terms = Sum(0, 0, 0)
    cdef double weight, bound, miss = 0, largest = max_norm(weights.value, lp.m)
    cdef Py_ssize_t k
    for k in range(lp.m + lp.n):
        weight = weight_above(weights, k, CANCELLED)
        bound = weighed_bound(lp, k, weight)
        if isfinite(bound):
            add_unless_faint(&terms, weight * bound, weight, largest)
        else:
            miss += fabs(weight)
    return clear_total(&terms) if miss <= ALLOWED_MISS * clear_total(&terms) else 0


cdef bint is_exact_ray(Checked lp, const double* ray, const Sum* moves) noexcept nogil:
    cdef Sum gain = Sum(0, 0, 0)
    cdef Py_ssize_t j
    for j in range(lp.n):
        add(&gain, -lp.sense * lp.c[j] * ray[j])
    return total(&gain) > ROUNDING * gain.size and largest_miss(lp, moves, ROUNDING) == 0


cdef bint is_approximate_ray(Checked lp, const double* ray, const Sum* moves) noexcept nogil:
    cdef Sum gain = Sum(0, 0, 0)
    cdef double largest = max_norm(ray, lp.n)
    cdef Py_ssize_t j
    for j in range(lp.n):
        add_unless_faint(&gain, -lp.sense * lp.c[j] * ray[j], ray[j], largest)
    cdef double margin = clear_total(&gain)
    return margin > 0 and largest_miss(lp, moves, CANCELLED) <= ALLOWED_MISS * margin


cdef double largest_miss(Checked lp, const Sum* moves, double share) noexcept nogil:
    """The largest move towards a bound that is more than this share of its terms."""
    cdef double move, miss = 0
    cdef Py_ssize_t k
    for k in range(lp.m + lp.n):
        move = total(&moves[k])
        if not isfinite(move):
            return fabs(move)
        if isfinite(weighed_bound(lp, k, -move)) and not fabs(move) <= share * moves[k].size:
            miss = greater(miss, fabs(move))
    return miss


cdef inline void add_unless_faint(
    Sum* terms, double term, double entry, double largest_entry
) noexcept nogil:
    if not (term > 0 and fabs(entry) <= FAINT * largest_entry):
        add(terms, term)


cdef inline double clear_total(const Sum* terms) noexcept nogil:
    """The sum of the terms, less what rounding could have added."""
    return total(terms) - CANCELLED * terms.size
