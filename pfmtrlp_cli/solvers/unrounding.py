"""The digits that printing took from an answer: the least change that closes its equations."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from pfmtrlp_cli.model.arrays import Sparse, Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Solution

# The residual starts at the rounding, so this share of it is below double precision.
_RESIDUAL_LEFT = 1e-10
# Each step is two products with A. Few digits are needed, and they come early.
_MOST_STEPS = 1000


@np.errstate(all="ignore")
def unrounded(problem: Problem, solution: Solution, rounding: float) -> Solution:
    """What is within `rounding` of a bound, beside its own terms, is taken to be on it."""
    x, y, A = solution.x, solution.y, problem.A
    if x is not None:
        bound = _nearer(x, problem.lower, problem.upper)
        is_on_bound = abs(x - bound) <= rounding * abs(x)
        x = np.where(is_on_bound, bound, x)
        sides = _nearer(A @ x, problem.row_lower, problem.row_upper)
        x = x + _correction(A, x, sides, abs(x) * ~is_on_bound, rounding)
    if y is not None:
        y = y + _correction(A.T, y, problem.c, abs(y), rounding)
    return replace(solution, x=x, y=y)


def _nearer(values: Vector, lower: Vector, upper: Vector) -> Vector:
    return np.where(values - lower <= upper - values, lower, upper)


def _correction(M: Sparse, v: Vector, target: Vector, scales: Vector, rounding: float) -> Vector:
    """The least step, in units of `scales`, that makes Mv the target wherever it nearly is."""
    residual, terms = target - M @ v, abs(M) @ abs(v)
    rows = np.flatnonzero((abs(residual) <= rounding * terms) & (terms > 0))
    if not (len(rows) and np.isfinite(terms).all() and np.isfinite(v).all()):
        return np.zeros(len(v))
    scaled = sparse.diags_array(1 / terms[rows]) @ M.tocsr()[rows] @ sparse.diags_array(scales)
    limits = {"atol": _RESIDUAL_LEFT, "btol": _RESIDUAL_LEFT, "iter_lim": _MOST_STEPS}
    step: Vector = lsqr(scaled, residual[rows] / terms[rows], **limits)[0]
    return scales * step
