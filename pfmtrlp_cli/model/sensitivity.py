"""What follows from x and y: row activities, reduced costs, and where a vertex stands."""

from dataclasses import dataclass

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.products import reduced_costs, row_sums, statuses
from pfmtrlp_cli.model.solution import Solution


@dataclass(frozen=True)
class Basis:
    """Each column and row is basic, lower, upper, fixed, or free: nonbasic between its bounds."""

    columns: tuple[str, ...]
    rows: tuple[str, ...]


def row_activity(problem: Problem, solution: Solution) -> Vector | None:
    return None if solution.x is None else row_sums(problem.A, solution.x)[0]


def reduced_cost(problem: Problem, solution: Solution) -> Vector | None:
    """c − Aᵀy, which is ∂objective/∂bound for a column on its bound."""
    return None if solution.y is None else reduced_costs(problem, solution.y, solution.basis)


def basis(problem: Problem, solution: Solution, activity: Vector | None = None) -> Basis | None:
    """`activity` is Ax, if it is at hand."""
    if solution.basis is None or solution.x is None or not solution.status.is_solved:
        return None
    if activity is None:
        activity = row_sums(problem.A, solution.x)[0]
    return Basis(*statuses(problem, solution.basis, solution.x, activity, solution.shift))
