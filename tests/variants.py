"""The same problem written in other ways, each still feasible and bounded."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from pfmtrlp_cli.model.problem import Problem
from tests.random_lps import in_units, shuffled


def rescaled(problem, rng):
    """Rows and columns in units of up to 2^±20, which round nothing."""
    return in_units(problem, *(2.0 ** rng.integers(-20, 21, size) for size in problem.A.shape))


def permuted(problem, rng):
    return shuffled(problem, rng.integers(2**32))


def dualised(problem, rng):
    """One equation for each column, and one nonnegative variable for each finite bound."""
    n = len(problem.c)
    matrix = sparse.hstack([sparse.eye_array(n), problem.A.T], format="csc")
    lower = np.concatenate([problem.lower, problem.row_lower])
    upper = np.concatenate([problem.upper, problem.row_upper])
    low, high, is_fixed = np.isfinite(lower), np.isfinite(upper) & (lower < upper), lower == upper
    c = problem.sense * problem.c
    return Problem(
        A=sparse.hstack([matrix[:, low], -matrix[:, high]]),
        c=np.concatenate([lower[low], -upper[high]]),
        row_lower=c,
        row_upper=c,
        lower=np.concatenate([np.where(is_fixed[low], -np.inf, 0.0), np.zeros(high.sum())]),
        upper=np.full(low.sum() + high.sum(), np.inf),
        maximize=True,
    )


def translated(problem, rng):
    """With x measured from a point up to a million away."""
    origin = np.full(len(problem.c), 10.0 ** rng.integers(1, 7))
    moved = problem.shifted(problem.A @ origin)
    return replace(moved, lower=problem.lower + origin, upper=problem.upper + origin)


def with_redundant_rows(problem, rng):
    """A third more rows, each a small whole combination of up to three that are there."""
    m = problem.A.shape[0]
    count, is_equation = m // 3 + 1, problem.row_lower == problem.row_upper
    pool = np.flatnonzero(is_equation if is_equation.any() else np.ones(m))
    places = np.arange(count).repeat(3), rng.choice(pool, 3 * count)
    weights = sparse.csr_array((rng.integers(1, 4, 3 * count), places), shape=(count, m))
    return replace(
        problem,
        A=sparse.vstack([problem.A, weights @ problem.A]),
        row_lower=np.append(problem.row_lower, weights @ problem.row_lower),
        row_upper=np.append(problem.row_upper, weights @ problem.row_upper),
        row_names=(),
    )


VARIANTS = rescaled, permuted, dualised, translated, with_redundant_rows
