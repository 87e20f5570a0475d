"""Residuals that are small only because x or y is far larger than the model calls for.

A large null vector adds to the terms of a sum and not to its value, so it can hide any error beside
them. A basis leaves no room for one. Without a basis, each residual is also held against the
model's own numbers, which no answer can inflate.
"""

import numpy as np

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.bounds import bounds_rows_first
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.products import precise_column_sums, precise_row_sums
from pfmtrlp_cli.verify.limits import PRECISION, REACH, TOLERANCE
from pfmtrlp_cli.verify.reach import Reach


def hidden_residual(problem: Problem, x: Vector, y: Vector | None, shift: Vector | None) -> str:
    """The first one, in words. Empty if there is none. All are small beside their terms."""
    reach, (m, n) = Reach(problem.A), problem.A.shape
    sums, terms = precise_row_sums(problem.A, x)
    values = np.concatenate([sums if shift is None else sums - shift, x])
    sizes = np.concatenate([terms, np.abs(x)])
    lower, upper = bounds_rows_first(problem)

    # Each value is within its bounds, and on the one that its multiplier calls for.
    targets, unsupported = np.clip(values, lower, upper), np.zeros(m + n)
    if y is not None:
        reduced_costs = problem.c - precise_column_sums(problem.A, y)[0]
        multipliers = problem.sense * np.concatenate([y, reduced_costs])
        bounds = np.where(multipliers > 0, lower, upper)
        is_on_bound = (multipliers != 0) & (np.abs(values - bounds) <= 2 * PRECISION * sizes)
        targets = np.where(is_on_bound, bounds, targets)
        unsupported = np.where(is_on_bound, 0.0, multipliers)

    # A bound counts if the answer rests on it, or if it keeps a value away from zero.
    resting = np.where((targets == lower) | (targets == upper), np.abs(targets), 0.0)
    own_bounds = np.maximum(resting, np.abs(np.clip(0.0, lower, upper)))
    own_costs = np.concatenate([np.zeros(m), problem.c])
    for misses, own, what, numbers in (
        (values - targets, reach.of_values(own_bounds), "{} misses its bound", "bounds"),
        (unsupported, reach.of_prices(own_costs), "the multiplier of {} is wrong", "costs"),
    ):
        for k in np.flatnonzero((own > 0) & ~(np.abs(misses) <= TOLERANCE * own)):
            miss = f"{what.format(problem.place(int(k)))} by {abs(misses[k]):.1e}"
            return f"{miss}, which is small beside its terms but not beside the model's {numbers}"
    return ""


def objective_allowance(problem: Problem, x: Vector, y: Vector) -> float:
    """How far the residuals may move an objective that is small beside its terms.

    The terms are those of the primal or the dual objective, whichever are less: x can inflate the
    one, and y the other. The least that one cost could add stands in for an optimum of zero.
    """
    lower, upper = bounds_rows_first(problem)
    multipliers = problem.sense * np.concatenate([y, problem.c - problem.A.T @ y])
    bounds = np.nan_to_num(np.where(multipliers > 0, lower, upper), posinf=0.0, neginf=0.0)
    terms = min(np.abs(problem.c * x).sum(), np.abs(multipliers * bounds).sum())
    given = np.nan_to_num(np.fmin(np.abs(lower), np.abs(upper)), posinf=0.0)
    own_values = Reach(problem.A).of_values(np.maximum(given, np.abs(bounds)))[len(y) :] / REACH
    additions = np.abs(problem.c) * np.where(own_values > 0, own_values, np.abs(x))
    least = additions[additions > 0].min(initial=np.inf)
    return float(TOLERANCE * least + PRECISION * terms)
