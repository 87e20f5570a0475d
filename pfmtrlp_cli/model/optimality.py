"""How far a pair x, y is from the KKT conditions, on the unscaled problem with slack columns.

The slacks and the bound multipliers s follow from x and y. Each slack is the value within its
bounds that comes closest to meeting its row. Each s is the reduced cost c − Aᵀy where a bound
allows that sign, and zero elsewhere, which leaves the reduced cost as the dual residual.
"""

from dataclasses import dataclass

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, entry_columns, largest, largest_by
from pfmtrlp_cli.model.problem import Problem

# A bound this many times further away than x is large, such as 1e15 written for "none", gets no
# multiplier. Otherwise the rounding error of a reduced cost would count as a huge product.
_OUT_OF_REACH = 1e6


@dataclass(frozen=True)
class Optimality:
    kkt_error: float
    """The largest residual, bound violation or complementarity product, in absolute terms."""
    gap: float
    """The sum of the complementarity products."""
    primal_error: float
    """The largest row residual or bound violation, relative to the size of its terms."""
    dual_error: float
    """The largest dual residual, relative to the size of its terms."""
    objective_error: float
    """|primal objective − dual objective| / (1 + |primal objective|)."""


def measure(problem: Problem, x: Vector, y: Vector, shift: Vector | None = None) -> Optimality:
    """Measure x and y against the problem with b + shift in place of b."""
    A, c, y = problem.A, problem.sense * problem.c, problem.sense * y
    columns = entry_columns(A)
    low, high = problem.row_lower, problem.row_upper
    if shift is not None:
        low, high = low + shift, high + shift

    rows = A.indices.astype(np.intp)
    row_terms, column_terms = A.data * x[columns], A.data * y[rows]
    activity = np.bincount(rows, row_terms, len(y))
    reached = np.minimum(np.maximum(activity, low), high)
    inside = np.minimum(np.maximum(x, problem.lower), problem.upper)
    row_size = largest_by(rows, np.abs(row_terms), len(y))
    violation = np.concatenate([activity - reached, x - inside])
    primal_size = 1 + np.concatenate([np.abs(reached) + row_size, np.abs(inside)])

    # A slack is a column too: its value is `reached`, its bounds the row's, its reduced cost y.
    value = np.concatenate([reached, x])
    reduced_cost = np.concatenate([y, c - np.bincount(columns, column_terms, len(x))])
    lower, upper = np.concatenate([low, problem.lower]), np.concatenate([high, problem.upper])
    bound = np.where(reduced_cost > 0, lower, upper)
    supported = np.abs(value - bound) <= _OUT_OF_REACH * (1 + np.abs(value))
    dual_residual = np.where(supported, 0.0, reduced_cost)
    products = np.where(supported, value - bound, 0.0) * reduced_cost
    column_size = largest_by(columns, np.abs(column_terms), len(x))
    dual_size = 1 + np.concatenate([np.abs(y), np.abs(c) + column_size])

    # Primal minus dual objective, summed from its small parts so that nothing large cancels.
    difference = products.sum() + dual_residual @ value + y @ (activity - reached)
    return Optimality(
        kkt_error=largest(np.concatenate([violation, dual_residual, products])),
        gap=float(np.abs(products).sum()),
        primal_error=largest(violation / primal_size),
        dual_error=largest(dual_residual / dual_size),
        objective_error=abs(float(difference)) / (1 + abs(problem.objective(x))),
    )
