"""The way to a vertex that is optimal beyond any tolerance, or to a proof that there is none.

Each basis is judged in precise arithmetic. Its faults are magnified, and a simplex code in double
precision proposes the next basis: crossover's own, or HiGHS's once that has failed. Where they find
no way on, precise pivots mend the fault or turn it into a proof.
"""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pfmtrlp_cli.core.errors import point_errors
from pfmtrlp_cli.core.lp import Lp
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.vertex.rounding import Rounding
from pfmtrlp_cli.model.arrays import Places, Vector, largest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.rounding import LAST_DIGITS, ROUNDING
from pfmtrlp_cli.model.solution import Solution, Stage
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide
from pfmtrlp_cli.solvers.plus.vertex.answers import OutOfPrecision
from pfmtrlp_cli.solvers.plus.vertex.search import Search

if TYPE_CHECKING:
    from pfmtrlp_cli.solvers.plus.vertex.highs import Highs

# Rounding a vertex may cost this share of a row's or column's terms, and six digits of the gap.
_ROUNDED_VERTEX, _LARGEST_GAP = 5 * ROUNDING, 1e-6


class Simplex:
    def __init__(self, problem: Problem, scaled: Scaled, budget: Budget) -> None:
        self._problem, self._scaled, self._budget = problem, scaled, budget
        self._rounding = Rounding(scaled)
        self._last_places: Places | None = None

    def solve(self, places: Places | None, rhs: RightHandSide) -> Solution:
        """From this basis, or from nothing. A repaired b moves on wherever it does not fit.

        Without an answer, the message says why. The solution is then an `OutOfPrecision` if no
        other method in double precision can be believed either. Raises OutOfTimeError.
        """
        return self._solve(rhs.applied_to(self._scaled), rhs, places, must_check=True)

    def solve_for(self, row_lower: Vector, row_upper: Vector) -> Solution:
        """For exactly these bounds on the rows, from the last basis. Rounding is not checked."""
        lp = self._scaled.lp
        lp.by_rows()  # so that every changed problem shares it
        lower, upper, units = lp.lower_bounds, lp.upper_bounds, self._scaled.units[lp.n :]
        lower[lp.n :], upper[lp.n :] = row_lower / units, row_upper / units
        lp, rhs = lp.changed(lower=lower, upper=upper), RightHandSide(self._problem)
        try:
            return self._solve(lp, rhs, self._last_places, must_check=False)
        finally:
            _merge_last_stages(self._budget.stages)

    def _solve(
        self, lp: Lp, rhs: RightHandSide, places: Places | None, *, must_check: bool
    ) -> Solution:
        search, solution = Search(lp, rhs, self._scaled, self._rounding, self._budget), None
        with np.errstate(all="ignore"):  # ratio tests divide by zero
            if places is not None:
                solution = self._go_on(search, places, None, must_check)
            while solution is None:
                solution = self._go_on(search, *self._ask_highs(search, places), must_check)
        self._last_places = search.vertex.places if search.vertex else None
        return solution

    def _go_on(
        self, search: Search, places: Places | None, hint: Vector | None, must_check: bool
    ) -> Solution | None:
        with self._budget.stage("vertex") as report:
            before = search.steps
            try:
                solution = search.go_on(places, hint)
            finally:
                report.iterations = search.steps - before
            if solution and must_check and (miss := _miss(self._problem, solution, search)):
                solution = OutOfPrecision(message=miss)
            report.outcome = solution.status.value if solution else "handed over"
            return solution

    def _ask_highs(
        self, search: Search, start: Places | None
    ) -> tuple[Places | None, Vector | None]:
        """Its basis and its hint. `start` serves as long as no basis could be judged."""
        if self._highs is None:
            search.highs_rounds_left = 0
            return None, None
        search.highs_rounds_left -= 1
        with self._budget.stage("simplex", "highs") as report:
            if vertex := search.vertex:
                # Left to choose, HiGHS takes the dual method for any primal fault. Its phase 1
                # then walks thousands of pivots away from a vertex that was all but feasible.
                prefer_primal = largest(vertex.excess) < largest(vertex.gain)
                lp, start = search.magnified(vertex), vertex.places
            else:
                lp, prefer_primal = self._without_far_bounds(search.lp), False
            found = self._highs.run(lp, start, report, prefer_primal=prefer_primal)
        self._budget.count_pivots(report.iterations)
        return found or (None, None)

    def _without_far_bounds(self, lp: Lp) -> Lp:
        whole, near = self._scaled.lp, self._scaled.near
        lower = np.where(near.lower_bounds < whole.lower_bounds, -np.inf, lp.lower_bounds)
        upper = np.where(near.upper_bounds > whole.upper_bounds, np.inf, lp.upper_bounds)
        return lp.changed(lower=lower, upper=upper)

    @cached_property
    def _highs(self) -> "Highs | None":
        """None where highspy cannot be loaded. It is slow to import, and seldom needed."""
        try:
            from pfmtrlp_cli.solvers.plus.vertex.highs import Highs
        except (ImportError, OSError):
            return None
        return Highs(self._scaled.lp.A, self._budget) if self._scaled.lp.A.entries else None


def _miss(problem: Problem, solution: Solution, search: Search) -> str:
    """What is wrong with a vertex once it is rounded, in the user's units. Empty if nothing."""
    x, y = solution.x, solution.y
    if x is None or y is None or not solution.status.is_solved:
        return ""
    if search.is_plain and np.isfinite(x @ x + y @ y):
        return ""
    absolute, _, own, gap = point_errors(problem, x, y, solution.shift)
    if not own <= (LAST_DIGITS if solution.basis is None else _ROUNDED_VERTEX):
        return f"the vertex is wrong by {own:.1e} of its terms"
    if not min(gap, absolute) <= _LARGEST_GAP:
        return f"the primal and dual objectives differ by {gap:.1e}, relatively"
    return ""


def _merge_last_stages(stages: list[Stage]) -> None:
    """Leave one `simplex` and one `vertex` stage for a series of solves, which may be hundreds."""
    merged: dict[str, Stage] = {}
    while stages and stages[-1].name in ("simplex", "vertex"):
        stage = stages.pop()
        if later := merged.get(stage.name):
            iterations = later.iterations + stage.iterations
            stage = replace(later, iterations=iterations, cpu_time=later.cpu_time + stage.cpu_time)
        merged[stage.name] = stage
    stages.extend(reversed(merged.values()))
