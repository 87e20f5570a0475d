"""How far a pair x, y is from the KKT conditions, on the unscaled problem with slack columns.

The slacks and the bound multipliers s follow from x and y. Each slack is the value within its
bounds that comes closest to meeting its row. Each s is the reduced cost c − Aᵀy where a bound
allows that sign, and zero elsewhere, which leaves the reduced cost as the dual residual.
"""

from dataclasses import dataclass

import numpy as np

from pfmtrlp_cli.model.arrays import Indices, Vector, entry_columns, largest, largest_by
from pfmtrlp_cli.model.problem import Problem

# A bound this many times further away than x is large, such as 1e15 written for "none", gets no
# multiplier. Otherwise the rounding error of a reduced cost would count as a huge product.
_OUT_OF_REACH = 1e6
# The terms of a sum excuse its residual only as far as their rounding goes. At a tolerance of 1e-6
# this allows 1e-10 of them. NETLIB's optima need 5e-11, and wrong line fits start at 8e-9.
_WEIGHT_OF_TERMS = 1e-4
# No terms excuse a dual residual of a ten-thousandth of the largest cost. Powers of a date can be
# so large that they would. A vertex has a far stricter test of its own.
_MOST_EXCUSED = 100.0
# However small a cost is, it may not be ignored: a large volume can make it count. At a tolerance
# of 1e-6, the residuals that touch its column must be below a tenth of its terms.
_TINY_COST = 1e-5
# Nor may a small coefficient, such as the trace of a metal that growth needs. At a tolerance of
# 1e-6, its row must be met to a hundredth of its terms.
_TRACE = 1e4
# An x above this is no leftover of the interior method, so its tiny term is meant.
_CLEARLY_NONZERO = 1e-3
# An entry this small beside the largest of its row is rounding dust, and no trace.
_DUST = 1e-12


@dataclass(frozen=True)
class Optimality:
    kkt_error: float
    """The largest residual, bound violation or complementarity product, in absolute terms."""
    gap: float
    """The sum of the complementarity products."""
    primal_error: float
    """The largest row residual or bound violation, relative to 1 + |b| or 1 + |bound|."""
    dual_error: float
    """The largest dual residual, relative to 1 + |c|."""
    objective_error: float
    """|primal objective − dual objective| / (1 + |primal objective|)."""


def measure(
    problem: Problem, x: Vector, y: Vector, shift: Vector | None = None, is_vertex: bool = False
) -> Optimality:
    """Measure x and y against the problem with b + shift in place of b."""
    A, c, y = problem.A, problem.sense * problem.c, problem.sense * y
    columns = entry_columns(A)
    low, high = problem.row_lower, problem.row_upper
    if shift is not None:
        low, high = low + shift, high + shift

    rows, along = A.indices.astype(np.intp), x[columns]
    row_terms, column_terms = A.data * along, A.data * y[rows]
    activity = np.bincount(rows, row_terms, len(y))
    reached = np.minimum(np.maximum(activity, low), high)
    inside = np.minimum(np.maximum(x, problem.lower), problem.upper)
    terms = np.bincount(rows, np.abs(row_terms), len(y))
    row_size = 1 + np.abs(reached) + _WEIGHT_OF_TERMS * terms
    if not is_vertex:
        limits = _sizes_with_traces(np.abs(reached) + terms, rows, A.data, along)
        row_size = np.minimum(row_size, limits)
    violation = np.concatenate([activity - reached, x - inside])
    primal_size = np.concatenate([row_size, 1 + np.abs(inside)])

    # A slack is a column too: its value is `reached`, its bounds the row's, its reduced cost y.
    value = np.concatenate([reached, x])
    reduced_cost = np.concatenate([y, c - np.bincount(columns, column_terms, len(x))])
    lower, upper = np.concatenate([low, problem.lower]), np.concatenate([high, problem.upper])
    bound = np.where(reduced_cost > 0, lower, upper)
    supported = np.abs(value - bound) <= _OUT_OF_REACH * (1 + np.abs(value))
    dual_residual = np.where(supported, 0.0, reduced_cost)
    products = np.where(supported, value - bound, 0.0) * reduced_cost
    column_size = np.bincount(columns, np.abs(column_terms), len(x))
    dual_size = 1 + np.concatenate([0 * y, np.abs(c)])
    dual_size += _WEIGHT_OF_TERMS * np.concatenate([np.abs(y), column_size])
    if not is_vertex:
        dual_size = np.minimum(dual_size, _MOST_EXCUSED * (1 + largest(c)))
    ignored = np.bincount(columns, np.abs(A.data * dual_residual[rows]), len(x))
    ignored = (ignored + np.abs(dual_residual[len(y) :]))[c != 0] / (np.abs(c) + column_size)[
        c != 0
    ]

    # Primal minus dual objective, summed from its small parts so that nothing large cancels.
    difference = products.sum() + dual_residual @ value + y @ (activity - reached)
    return Optimality(
        kkt_error=largest(np.concatenate([violation, dual_residual, products])),
        gap=float(np.abs(products).sum()),
        primal_error=largest(violation / primal_size),
        dual_error=largest(np.concatenate([dual_residual / dual_size, _TINY_COST * ignored])),
        objective_error=abs(float(difference)) / (1 + abs(problem.objective(x))),
    )


def _sizes_with_traces(terms: Vector, rows: Indices, entries: Vector, along: Vector) -> Vector:
    """The most that a residual is measured against in each row: infinite unless there is a trace.

    A trace is a row of tiny terms although an x in it is clearly not zero. Its supply can pass
    through any other row, so those that are all but empty are held to the size of the least trace.
    """
    sizes = _TRACE * terms
    kept = (sizes < 1)[rows].nonzero()[0]
    rows, entries = rows[kept], np.abs(entries[kept])
    is_trace = np.abs(along[kept]) > _CLEARLY_NONZERO
    if is_trace.any():
        is_trace &= entries > _DUST * largest_by(rows, entries, len(sizes))[rows]
    return np.maximum(sizes, sizes[rows[is_trace]].min(initial=np.inf))
