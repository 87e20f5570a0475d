"""The repair with the least sum of absolute shifts, which moves few rows.

It is an LP, with a column for each way in which a row can give. At its vertex the shifts are exact,
and the prices are a Farkas vector that proves their sum to be the least.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.rounding import ROUNDING
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.solvers.plus.nearest import Fit
from pfmtrlp_cli.solvers.plus.pipeline import Pipeline
from pfmtrlp_cli.solvers.plus.proofs import least_distance
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide

# Any row of a conflict can often end it by the same move. A slip of a digit makes a number large,
# so the row with the larger right-hand side is cheaper to move, by up to this share.
_PREFERENCE = 1e-7


def least_sum_fit(pipeline: Pipeline, limit: float = np.inf) -> Fit | None:
    """No row moves beyond `limit`. None if no vertex is found."""
    problem, budget, n = pipeline.problem, pipeline.budget, len(pipeline.problem.c)
    elastic = _elastic(problem, limit)
    with budget.stage("repair") as report:
        settings = replace(pipeline.settings, crossover=True)
        solution = Pipeline(elastic, settings, budget).solve(RightHandSide(elastic))
        x, y = solution.x, solution.y
        if solution.status is not Status.OPTIMAL or x is None or y is None:
            report.outcome = "gave up"
            return None
        shift = -(elastic.A[:, n:] @ x[n:]) + 0.0
        is_needed = least_distance(problem, y, ROUNDING) > 0
        report.outcome = "found the least sum of shifts" if is_needed else "b fits"
    return Fit(x[:n], shift, y if is_needed else None, is_nearest=True, norm=1)


def in_few_rows(problem: Problem, shift: Vector, limit: float) -> RightHandSide:
    """Only the rows that have moved may follow the answer, as readings do."""
    return RightHandSide(problem, shift, np.abs(shift), limit)


def _elastic(problem: Problem, limit: float) -> Problem:
    ends = problem.row_lower, problem.row_upper
    short, over = (np.isfinite(end).nonzero()[0] for end in ends)
    signs = np.append(np.ones(len(short)), -np.ones(len(over)))
    places = np.append(short, over), np.arange(len(signs))
    gives = sparse.csc_array((signs, places), shape=(problem.A.shape[0], len(signs)))
    costs = _costs(np.append(ends[0][short], ends[1][over]))
    return Problem(
        A=sparse.hstack([problem.A, gives], format="csc"),
        c=np.append(np.zeros_like(problem.c), costs),
        row_lower=ends[0],
        row_upper=ends[1],
        lower=np.append(problem.lower, np.zeros_like(signs)),
        upper=np.append(problem.upper, np.full_like(signs, limit)),
    )


def _costs(right_hand_sides: Vector) -> Vector:
    digits = np.log1p(np.abs(right_hand_sides))
    return 1 - _PREFERENCE * digits / (digits.max(initial=0.0) or 1.0)
