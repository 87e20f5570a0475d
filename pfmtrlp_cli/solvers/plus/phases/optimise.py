"""The phase that minimises the objective, for b as given or after a repair."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pfmtrlp_cli.linalg.kernels import dot
from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.iteration.path import Path
from pfmtrlp_cli.solvers.plus.iteration.point import Point
from pfmtrlp_cli.solvers.plus.iteration.progress import Progress
from pfmtrlp_cli.solvers.plus.iteration.start import Start
from pfmtrlp_cli.solvers.plus.phases.answer import RELATIVE_GOAL, Answer
from pfmtrlp_cli.solvers.plus.preparation.presolve.workspace import ConflictError, Presolved
from pfmtrlp_cli.solvers.plus.preparation.scaled import ScaledLp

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
# A variable is undecided while its distance from a bound and that bound's multiplier are within
# this factor. A few such cost crossover less than another iteration would.
_DECIDED, _FEW = 100.0, 10


@dataclass(frozen=True)
class Stopping:
    patience: int
    """The iterations to wait for an error to halve."""
    handover: float = 0.0
    """The relative gap and residuals at which another method takes over."""
    clear_handover: float = 0.0
    """The same, once it is clear which variables end on their bounds."""

    def hands_over(self, error: float, point: Point) -> bool:
        return error < self.handover or (error < self.clear_handover and _is_clear(point))


TO_THE_END = Stopping(patience=20)
# The simplex method takes over from a slow interior one. While many variables are undecided,
# handing over a digit earlier saves a third of an iteration, and can cost thousands of pivots.
FOR_CROSSOVER = Stopping(patience=10, handover=1e-8, clear_handover=1e-6)


def optimise(
    presolved: Presolved,
    budget: Budget,
    answer_of: Callable[[Vector, Vector], Answer],
    stopping: Stopping,
    stop_if_infeasible: bool,
) -> Answer:
    """The best answer on the way. To stop if infeasible is to raise ConflictError."""
    lp, tolerance = ScaledLp(presolved.lp), budget.tolerance
    start = Start(lp)
    if stop_if_infeasible and start.outside_range(RELATIVE_GOAL * tolerance):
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
        if stopping.hands_over(max(gap, residuals.primal_norm, residuals.dual_norm), point):
            return replace(current_answer(), is_early=True)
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
            stop_if_infeasible
            and feasibility.idle >= _STILL_ITERATIONS
            and residuals.primal.dot(point.y) > _GAPS_ABOVE * path.gap
            and largest(residuals.primal * lp.b_unit) > RELATIVE_GOAL * tolerance
        ):
            if best and best.sufficient:  # the residual has stopped at rounding error
                return best
            raise ConflictError
        diverged = not dot(point.x, point.x) < _DIVERGED**2
        if diverged or overall.idle >= stopping.patience or not path.advance():
            answer = current_answer()
            return min(best or answer, answer)


def _is_clear(point: Point) -> bool:
    ratios = point.z / point.s
    return int(np.count_nonzero((ratios < _DECIDED) & (ratios > 1 / _DECIDED))) <= _FEW
