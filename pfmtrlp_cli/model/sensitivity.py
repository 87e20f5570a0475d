"""What follows from x and y: row activities, reduced costs, and where a vertex stands."""

from dataclasses import dataclass

import numpy as np

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.bounds import bounds_columns_first
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Solution


@dataclass(frozen=True)
class Basis:
    """Each column and row is basic, lower, upper, fixed, or free: nonbasic between its bounds."""

    columns: tuple[str, ...]
    rows: tuple[str, ...]


def row_activity(problem: Problem, solution: Solution) -> Vector | None:
    return None if solution.x is None else problem.A @ solution.x


def reduced_cost(problem: Problem, solution: Solution) -> Vector | None:
    """c − Aᵀy, which is ∂objective/∂bound for a column on its bound."""
    if solution.y is None:
        return None
    reduced = problem.c - problem.A.T @ solution.y
    if solution.basis is not None:
        reduced[solution.basis[: len(reduced)]] = 0.0
    return reduced


def basis(problem: Problem, solution: Solution) -> Basis | None:
    if solution.basis is None or solution.x is None or not solution.status.is_solved:
        return None
    moved = 0.0 if solution.shift is None else solution.shift
    values = np.concatenate([solution.x, problem.A @ solution.x - moved])
    lower, upper = bounds_columns_first(problem)
    below, above = np.abs(values - lower), np.abs(upper - values)
    is_inside = (values == 0) & (below > 0) & (above > 0) | np.isinf(np.minimum(below, above))
    statuses = np.select(
        [solution.basis, lower == upper, is_inside, below <= above],
        ["basic", "fixed", "free", "lower"],
        "upper",
    ).tolist()
    return Basis(tuple(statuses[: len(problem.c)]), tuple(statuses[len(problem.c) :]))
