"""All the bounds of a problem as two vectors, the lower and the upper."""

import numpy as np

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import Problem


def bounds_rows_first(problem: Problem) -> tuple[Vector, Vector]:
    """New arrays, for Ax and then x."""
    lower = np.concatenate([problem.row_lower, problem.lower])
    return lower, np.concatenate([problem.row_upper, problem.upper])
