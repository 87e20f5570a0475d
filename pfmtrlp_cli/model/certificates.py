"""Checks of the proofs that a problem is infeasible or unbounded.

A proof is exact if each of its sign conditions holds to the rounding error of its own terms. That
does not depend on any unit, and the simplex method's proofs meet it. An interior method's miss
their conditions by a little, and pass as approximate ones.
"""

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, entry_columns, largest
from pfmtrlp_cli.model.bounds import bounds_rows_first
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.rounding import ROUNDING, accurate_sums, inexact_sizes

# An approximate proof may miss its sign conditions by this share of its margin. It then still
# rules out every solution whose entries are below the reciprocal.
_ALLOWED_MISS = 1e-8
# In an approximate proof, a sum below this share of its terms is zero.
_CANCELLED = 1e-12
# An entry below this share of an approximate proof's largest may be the rounding error of the
# others, so it adds nothing to the margin.
_FAINT = 1e-10


def proves_infeasible(problem: Problem, y: Vector, *, exactly: bool = False) -> bool:
    """Whether yᵀ(Ax) is larger for all Ax within the rows' bounds than for all x within theirs."""
    return problem.has_crossed_bounds or least_distance(problem, y, exactly=exactly) > 0


def least_distance(problem: Problem, y: Vector, *, exactly: bool = False) -> float:
    """The lower bound that y proves for ‖b̂ − b‖₂, over all b̂ that fit. Zero if it proves none."""
    margin = _exact_margin(problem, y)
    if not (margin > 0 or exactly):
        margin = _approximate_margin(problem, y)
    return margin / float(np.linalg.norm(y)) if margin > 0 else 0.0


def farkas_terms(problem: Problem, y: Vector, cancelled: float = ROUNDING) -> tuple[Vector, Vector]:
    """The weight of each row and then each column in the proof, and the bound that it weighs."""
    weights, sizes = _weights(problem, y)
    weights[np.abs(weights) <= cancelled * sizes] = 0.0
    return weights, _weighed_bounds(problem, weights)


def proves_unbounded(problem: Problem, ray: Vector, *, exactly: bool = False) -> bool:
    """Whether the objective improves along `ray`, and no row or bound ever stops it."""
    A = problem.A
    along = ray[entry_columns(A)]
    moves = np.concatenate([accurate_sums(A.indices, A.data, along, np.zeros(A.shape[0])), ray])
    sizes = np.concatenate([np.bincount(A.indices, np.abs(A.data * along), A.shape[0]), abs(ray)])
    stopped = np.isfinite(_weighed_bounds(problem, -moves))
    moves, sizes = np.abs(moves[stopped]), sizes[stopped]
    gains = -problem.sense * problem.c * ray
    if (moves <= ROUNDING * sizes).all() and gains.sum() > ROUNDING * np.abs(gains).sum():
        return True
    margin = _clear_sum(gains, ray, largest(ray))
    miss = largest(moves[~(moves <= _CANCELLED * sizes)])
    return not exactly and margin > 0 and miss <= _ALLOWED_MISS * margin


def _exact_margin(problem: Problem, y: Vector) -> float:
    weights, sizes = _weights(problem, y)
    rounded = (np.abs(weights) <= ROUNDING * sizes) & (weights != 0)
    weights[rounded] = 0.0
    bounds = _weighed_bounds(problem, weights)
    if not np.isfinite(bounds).all():
        return 0.0
    margin = accurate_sums(np.zeros(len(bounds), dtype=int), weights, bounds, np.zeros(1))
    # Whole numbers leave no doubt, however small their difference is beside them.
    entries = problem.A.data[y[problem.A.indices] != 0]
    is_whole = not (rounded.any() or inexact_sizes(np.concatenate([weights, entries])).any())
    doubtful = inexact_sizes(bounds) if is_whole else np.abs(bounds)
    return float(margin[0] - ROUNDING * np.abs(weights) @ doubtful)


def _approximate_margin(problem: Problem, y: Vector) -> float:
    weights, bounds = farkas_terms(problem, y, _CANCELLED)
    finite = np.isfinite(bounds)
    margin = _clear_sum(weights[finite] * bounds[finite], weights[finite], largest(y))
    return margin if np.abs(weights[~finite]).sum() <= _ALLOWED_MISS * margin else 0.0


def _weights(problem: Problem, y: Vector) -> tuple[Vector, Vector]:
    """y and −Aᵀy, and the sum of the sizes of each one's terms."""
    A, n = problem.A, len(problem.c)
    columns, along = entry_columns(A), y[A.indices]
    weights = np.concatenate([y, -accurate_sums(columns, A.data, along, np.zeros(n))])
    return weights, np.concatenate([np.abs(y), np.bincount(columns, np.abs(A.data * along), n)])


def _weighed_bounds(problem: Problem, weights: Vector) -> Vector:
    lower, upper = bounds_rows_first(problem)
    return np.where(weights == 0, 0.0, np.where(weights > 0, lower, upper))


def _clear_sum(terms: Vector, entries: Vector, size: float) -> float:
    """The sum of the terms, less what rounding could have added."""
    terms = np.where((terms > 0) & (np.abs(entries) <= _FAINT * size), 0.0, terms)
    return float(terms.sum() - _CANCELLED * np.abs(terms).sum())
