"""How far a vertex is from optimal, in no units at all.

At a vertex zeros are exact. So each residual and each sign can be held against its own terms, with
no absolute tolerance. The errors are the relative changes to the data that would make the point
exact, and no rescaling of a row, a column or the objective changes them.
"""

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, entry_columns, largest
from pfmtrlp_cli.model.problem import Problem

# Some hundreds of rounding errors, which a long row can gather.
VERTEX_TOLERANCE = 1e-13
_TINY = np.finfo(float).tiny


def vertex_errors(
    problem: Problem, x: Vector, y: Vector | None, shift: Vector | None = None
) -> tuple[float, float]:
    """The largest violation of a row or bound, and the largest misplaced multiplier.

    A multiplier is misplaced unless it is zero, or its row or column is on the bound that its
    sign calls for. Without y, only the violation is measured.
    """
    A, (m, n) = problem.A, problem.A.shape
    rows, columns = A.indices, entry_columns(A)
    terms = A.data * x[columns]
    value = np.concatenate([np.bincount(rows, terms, m), x])
    size = np.concatenate([np.bincount(rows, np.abs(terms), m), np.abs(x)]) + _TINY
    moved = 0.0 if shift is None else shift
    size[:m] += np.abs(moved)
    above_lower = (value - np.concatenate([problem.row_lower + moved, problem.lower])) / size
    below_upper = (np.concatenate([problem.row_upper + moved, problem.upper]) - value) / size
    violation = largest(np.clip(np.minimum(above_lower, below_upper), -1.0, 0.0))
    if y is None:
        return violation, 0.0

    terms = A.data * y[rows]
    multiplier = np.concatenate([y, problem.c - np.bincount(columns, terms, n)])
    size = np.concatenate([np.abs(y), np.abs(problem.c) + np.bincount(columns, np.abs(terms), n)])
    distance = np.where(problem.sense * multiplier > 0, above_lower, below_upper)
    return violation, largest(np.minimum(np.abs(multiplier) / (size + _TINY), np.abs(distance)))
