"""The phase that minimises the objective, for b as given or after a repair."""

import math
from collections.abc import Callable

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.solvers.plus.answer import RELATIVE_GOAL, Answer
from pfmtrlp_cli.solvers.plus.budget import Budget
from pfmtrlp_cli.solvers.plus.path import Path
from pfmtrlp_cli.solvers.plus.presolve.workspace import ConflictError, Presolved
from pfmtrlp_cli.solvers.plus.progress import Progress
from pfmtrlp_cli.solvers.plus.scaled import ScaledLp
from pfmtrlp_cli.solvers.plus.start import Start
from pfmtrlp_cli.solvers.plus.tactics import Tactics

# Once the gap has closed, the iterations to wait for a sufficient answer to get better, and for
# another to become sufficient.
_POLISH, _RESCUE = 3, 9
# A relative gap below this is rounding error.
_CLOSED_GAP = 1e-15
# Beside an x this large, b is rounding error: the problem is probably unbounded.
_DIVERGED = 1e14
# Without a feasible x the residual stands still, and y grows until the dual objective is many gaps
# above the primal one. Either alone happens on feasible problems too.
_STILL_ITERATIONS, _GAPS_ABOVE = 2, 10.0


def optimise(
    presolved: Presolved,
    tactics: Tactics,
    budget: Budget,
    answer_of: Callable[[Vector, Vector], Answer],
    wary: bool,
) -> Answer:
    """The best answer on the way. If `wary`, signs that no x fits b raise ConflictError."""
    lp, tolerance = ScaledLp(presolved.lp, tactics), budget.tolerance
    start = Start(lp)
    if wary and start.outside_range(RELATIVE_GOAL * tolerance):
        raise ConflictError
    path = Path(lp, start.for_optimum(), budget, "solve")

    def current_answer() -> Answer:
        x, y = lp.unscaled_x(path.point.x), path.point.y * lp.y_unit
        return answer_of(*presolved.restore(x, y))

    best: Answer | None = None
    overall, feasibility, polish = Progress(), Progress(), Progress()
    last_gap = math.inf
    while True:
        point, residuals = path.point, path.residuals
        objective = lp.objective_unit * lp.c.dot(point.x) + lp.offset
        gap = lp.objective_unit * path.gap / (min(1.0, lp.objective_unit) + abs(objective))
        if gap <= RELATIVE_GOAL * tolerance and (
            not _CLOSED_GAP < gap < last_gap / 2
            or lp.objective_unit * largest(path.products) <= tolerance
        ):
            answer = current_answer()
            best = min(best or answer, answer)
            polish.note(answer.shortfall)
            if best.shortfall <= 1 or polish.idle >= (_POLISH if best.sufficient else _RESCUE):
                return best
        last_gap = gap

        overall.note(residuals.primal_norm, residuals.dual_norm, path.gap)
        feasibility.note(residuals.primal_norm)
        if (
            wary
            and feasibility.idle >= _STILL_ITERATIONS
            and residuals.primal.dot(point.y) > _GAPS_ABOVE * path.gap
            and largest(residuals.primal * lp.b_unit) > RELATIVE_GOAL * tolerance
        ):
            raise ConflictError
        diverged = not point.x.dot(point.x) < _DIVERGED**2
        if diverged or overall.idle >= tactics.patience or not path.advance():
            answer = current_answer()
            return min(best or answer, answer)
