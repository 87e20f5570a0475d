"""The solvers `pfmtrlp` and `pfmtrlp-qr`."""

import numpy as np

from pfmtrlp_cli.core.errors import point_errors
from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.model.standard_form import StandardForm
from pfmtrlp_cli.solvers.paper.algorithm import Point, follow_path
from pfmtrlp_cli.solvers.paper.reductions import QrReduction, SparseReduction

# The projection moves even a consistent b by rounding error: this much, plus this share of it.
_ABSOLUTE_ROUNDING, _RELATIVE_ROUNDING = 1e-9, 1e-13


def solve_sparse(problem: Problem, settings: Settings) -> Solution:
    return _solve(problem, settings, SparseReduction)


def solve_qr(problem: Problem, settings: Settings) -> Solution:
    return _solve(problem, settings, QrReduction)


def _solve(
    problem: Problem, settings: Settings, reduce: type[SparseReduction | QrReduction]
) -> Solution:
    deadline = settings.deadline()
    lp = StandardForm.of(problem)
    reduced = reduce(lp, deadline)
    shift = -lp.original_rows(reduced.outside)
    moved = largest(shift) > _ABSOLUTE_ROUNDING + _RELATIVE_ROUNDING * largest(lp.b)
    if moved and largest(shift) > settings.max_shift:
        return Solution(status=Status.INFEASIBLE, shift=shift, certificate=-shift)

    def report(point: Point) -> tuple[Vector, Vector, Vector | None]:
        y = lp.original_y(reduced.full_y(point.y))
        return lp.original_x(point.x), y, shift if moved else None

    with np.errstate(all="ignore"):  # iterates overflow where the projection leaves no x ≥ 0
        status, point, iterations = follow_path(
            reduced, settings, deadline, lambda point: point_errors(problem, *report(point))[0]
        )
    if moved and status is Status.OPTIMAL:
        status = Status.REPAIRED
    x, y, applied = report(point)
    return Solution(status=status, x=x, y=y, shift=applied, iterations=iterations)
