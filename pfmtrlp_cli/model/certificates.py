"""Checks of the proofs that a problem is infeasible or unbounded."""

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.problem import Problem

# A sum is taken for zero below this share of its terms: some thousands of rounding errors.
_ROUNDING = 1e-12
# A proof may break its sign conditions by this share of its margin. It then still rules out
# every solution whose entries are below the reciprocal.
_LEAK = 1e-8
# An entry below this share of a proof's largest may be the rounding error of the others, so it
# adds nothing to the margin.
_FAINT = 1e-10


def proves_infeasible(problem: Problem, y: Vector) -> bool:
    """Whether yᵀ(Ax) is larger for all Ax within the rows' bounds than for all x within theirs."""
    if problem.has_crossed_bounds:
        return True
    weights = np.concatenate([y, -(problem.A.T @ y)])
    sizes = np.concatenate([np.abs(y), abs(problem.A).T @ np.abs(y)])
    weights[np.abs(weights) <= _ROUNDING * sizes] = 0.0
    bound = np.where(
        weights > 0,
        np.concatenate([problem.row_lower, problem.lower]),
        np.concatenate([problem.row_upper, problem.upper]),
    )
    finite = np.isfinite(bound)
    margin = _margin(weights[finite], bound[finite], largest(y))
    return bool(margin > 0 and np.abs(weights[~finite]).sum() <= _LEAK * margin)


def proves_unbounded(problem: Problem, ray: Vector) -> bool:
    """Whether the objective improves along `ray`, and no row or bound ever stops it."""
    moves = np.concatenate([problem.A @ ray, ray])
    sizes = np.concatenate([abs(problem.A) @ np.abs(ray), np.abs(ray)])
    moves[np.abs(moves) <= _ROUNDING * sizes] = 0.0
    bound = np.where(
        moves < 0,
        np.concatenate([problem.row_lower, problem.lower]),
        np.concatenate([problem.row_upper, problem.upper]),
    )
    margin = _margin(ray, -problem.sense * problem.c, largest(ray))
    return bool(margin > 0 and largest(moves[np.isfinite(bound)]) <= _LEAK * margin)


def _margin(entries: Vector, values: Vector, size: float) -> float:
    """entriesᵀvalues, less what rounding could have added."""
    terms = entries * values
    terms[(terms > 0) & (np.abs(entries) <= _FAINT * size)] = 0.0
    return float(terms.sum() - _ROUNDING * np.abs(terms).sum())
