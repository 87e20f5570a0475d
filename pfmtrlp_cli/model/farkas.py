"""The inequality that a vector y makes of the rows and bounds."""

import numpy as np

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.bounds import bounds_rows_first
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.products import precise_column_sums
from pfmtrlp_cli.model.rounding import ROUNDING


def farkas_weights(problem: Problem, y: Vector) -> tuple[Vector, Vector, Vector]:
    """For each row and then each column: y or −Aᵀy, the size of its terms, the bound it weighs.

    The weighted values add up to zero at any x, so no x fits if the weighted bounds exceed zero.
    """
    sums, sizes = precise_column_sums(problem.A, y)
    weights = np.concatenate([y, -sums])
    lower, upper = bounds_rows_first(problem)
    bounds = np.where(weights > 0, lower, upper)
    bounds[weights == 0] = 0.0
    return weights, np.concatenate([np.abs(y), sizes]), bounds


def farkas_terms(problem: Problem, y: Vector, share: float = ROUNDING) -> tuple[Vector, Vector]:
    """The weights and their bounds, with zeros where a weight is below this share of its terms."""
    weights, sizes, bounds = farkas_weights(problem, y)
    has_cancelled = np.abs(weights) <= share * sizes
    weights[has_cancelled] = bounds[has_cancelled] = 0.0
    return weights, bounds
