"""When a vector is good enough to stop on, as a proof that there is no optimum."""

import numpy as np

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.farkas import farkas_terms
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.products import precise_row_sums
from pfmtrlp_cli.model.rounding import ROUNDING

# Where no better proof is found, a sum counts as zero below this share of its terms.
ROUGH = 1e-9


def least_distance(problem: Problem, y: Vector, share: float = ROUGH) -> float:
    """The lower bound that y gives for ‖b̂ − b‖₂, over all b̂ that fit. Zero if it gives none."""
    weights, bounds = farkas_terms(problem, y, share)
    margin = _clear_sum(weights * bounds)
    return margin / float(np.linalg.norm(y)) if margin > 0 else 0.0


def least_shift(problem: Problem, y: Vector) -> float:
    """The same bound for ‖b̂ − b‖∞."""
    distance = least_distance(problem, y)
    return distance and distance * float(np.linalg.norm(y) / np.abs(y).sum())


def least_in_norm(problem: Problem, y: Vector, norm: int) -> float:
    """The same bound for b̂ − b in norm 1 or 2."""
    distance = least_distance(problem, y)
    if norm == 2:
        return distance
    return distance and distance * float(np.linalg.norm(y) / np.abs(y).max())


def is_ray(problem: Problem, ray: Vector, share: float) -> bool:
    """`ray` must keep to the columns' bounds by itself."""
    moves, sizes = precise_row_sums(problem.A, ray)
    is_stopped = np.isfinite(np.where(moves > 0, problem.row_upper, problem.row_lower))
    is_free = ~is_stopped | (np.abs(moves) <= share * sizes)
    return bool(is_free.all()) and _clear_sum(-problem.sense * problem.c * ray) > 0


def _clear_sum(terms: Vector) -> float:
    """Less what rounding could have added."""
    with np.errstate(invalid="ignore"):
        return float(terms.sum() - ROUNDING * np.abs(terms).sum())
