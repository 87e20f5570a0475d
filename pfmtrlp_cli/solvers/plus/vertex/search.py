"""One search for an optimal vertex, as far as it goes without HiGHS."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from pfmtrlp_cli.base.phrases import counted
from pfmtrlp_cli.core.crossover import mended
from pfmtrlp_cli.core.lp import Lp, Place
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.vertex.equations import SingularError
from pfmtrlp_cli.core.vertex.rounding import Rounding
from pfmtrlp_cli.core.vertex.vertex import Vertex
from pfmtrlp_cli.core.watch import OutOfTimeError
from pfmtrlp_cli.model.arrays import Places, Vector
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide
from pfmtrlp_cli.solvers.plus.vertex.allowances import Allowance
from pfmtrlp_cli.solvers.plus.vertex.answers import OutOfPrecision, optimum, proof
from pfmtrlp_cli.solvers.plus.vertex.pivots import Move, Stuck, Unblocked, lower_prices, pivot
from pfmtrlp_cli.solvers.plus.vertex.refinement import Magnifier

# For each of the two codes. A round gains about seven digits, and data seldom span more than 30.
_MOST_ROUNDS = 6
# Our own code gets this many steps, and one for each row. With more to do, HiGHS is the quicker.
_SPARE_STEPS = 200
# Each precise pivot costs a new factorisation. They are for the last few faults.
_MOST_PIVOTS = 400
# Up to this, rounding the prices leaves the dual objective seven digits.
_MOST_CANCELLATION = 1e9


class Search:
    def __init__(
        self, lp: Lp, rhs: RightHandSide, scaled: Scaled, rounding: Rounding, budget: Budget
    ) -> None:
        """`lp` is `scaled.lp` with the rows' bounds that are to be solved for."""
        self.lp, self._rhs = lp, rhs
        self._scaled, self._rounding, self._budget = scaled, rounding, budget
        units, allowed = scaled.units, rhs.allowed_violation
        self._allowance = Allowance(units, None if allowed is None else allowed / units)
        self.vertex: Vertex | None = None
        self._hint: Vector | None = None
        """The variables that a simplex code blames for the lack of an optimum."""
        self._tried: set[int] = set()
        self._own_rounds_left = self.highs_rounds_left = _MOST_ROUNDS
        self.rounds = self.steps = self._precise_pivots = 0

    @property
    def is_plain(self) -> bool:
        """Whether the first basis was optimal for the data as given, and is safe to round."""
        if self.vertex is None or self._rhs.shift is not None or self.rounds or self.steps:
            return False
        return self.vertex.cancellation <= _MOST_CANCELLATION

    def go_on(self, places: Places | None, hint: Vector | None = None) -> Solution | None:
        """From the caller's basis, or from what HiGHS has proposed. None if it is HiGHS's turn."""
        self._hint = hint
        try:
            return self._mend(self._start_from(places))
        except SingularError:
            if self.highs_rounds_left:
                return None
            return OutOfPrecision(message="a basis is too ill-conditioned")

    def magnified(self, vertex: Vertex) -> Lp:
        """The problem for a new round."""
        self.rounds += 1
        return self._magnifier.around(vertex)

    def _start_from(self, places: Places | None) -> Vertex:
        if places is not None and self.highs_rounds_left == _MOST_ROUNDS:
            return self._move_to(places)
        if not self._adopt(places) and self.vertex:
            self.highs_rounds_left = 0
        return self.vertex or self._move_to(_slack_basis(self._scaled.near))

    def _mend(self, vertex: Vertex) -> Solution | None:
        while (vertex := self._with_lower_prices(vertex)).faults:
            if ending := self._limit_reached(vertex):
                return ending
            if self._hint is None and self._own_rounds_left:
                vertex = self._refine(vertex)
            elif self._hint is None and self.highs_rounds_left:
                return None
            elif isinstance(outcome := self._pivot(vertex), Solution):
                return outcome
            else:
                vertex = outcome
        return optimum(vertex, self._allowance, self._rhs)

    def _refine(self, vertex: Vertex) -> Vertex:
        """One round by our own simplex code."""
        lp, most = self.magnified(vertex), min(_SPARE_STEPS + self.lp.m, self._budget.pivots_left)
        places, steps, is_optimal = mended(lp, vertex.places, self._budget.watch, int(most))
        self._count(steps)
        self._own_rounds_left -= 1
        is_new = steps > 0 and self._adopt(places)
        vertex = self.vertex or vertex
        if steps >= most or (is_optimal and not is_new):
            self._own_rounds_left = 0
        elif not is_optimal:  # no pivot that it trusts helps with the worst faults
            self._hint = np.abs(vertex.excess + vertex.gain)
        return vertex

    def _adopt(self, places: Places | None) -> bool:
        """Move to a proposed basis if it can be judged. False if the proposal adds nothing."""
        last = self.vertex
        if places is not None:
            with suppress(SingularError):
                vertex = self._move_to(places)
                return last is None or self._hint is not None or not _is_same(vertex, last)
        self._hint = None
        return False

    def _pivot(self, vertex: Vertex) -> Vertex | Solution:
        """One precise pivot or, where none helps, a proof or the least change of the data."""
        step, self._hint = pivot(vertex, self._hint, self._rng), None
        if isinstance(step, Move):
            return self._step_to(step.places, self._allowance)
        outcome = self._without_a_pivot(vertex, step)
        return outcome if isinstance(outcome, Solution) else self._step_to(vertex.places, outcome)

    def _without_a_pivot(self, vertex: Vertex, step: Stuck | Unblocked) -> Allowance | Solution:
        allowance, rhs = self._allowance, self._rhs
        if isinstance(step, Unblocked):
            return proof(vertex, step, allowance, rhs) or allowance.with_rounded_costs(vertex, step)
        if (rhs.row_weights * step.y).any():
            return allowance.with_repair(vertex, step, rhs.row_weights)
        return (
            allowance.with_last_digits(vertex, step)
            or proof(vertex, step, allowance, rhs)
            or allowance.with_rounded_rows(vertex, step)
        )

    def _with_lower_prices(self, vertex: Vertex) -> Vertex:
        """If it is optimal, steps follow until its prices can be rounded or it has faults again."""
        while not vertex.faults and vertex.cancellation > _MOST_CANCELLATION:
            has_pivots = self._budget.pivots_left and self._precise_pivots < _MOST_PIVOTS
            if not (has_pivots and (move := lower_prices(vertex, self._tried))):
                break
            with suppress(SingularError):
                vertex = self._step_to(move.places, self._allowance)
        return vertex

    def _move_to(self, places: Places) -> Vertex:
        self.vertex = self._judged(places, self._allowance)
        return self.vertex

    def _step_to(self, places: Places, allowance: Allowance) -> Vertex:
        """The move of a precise pivot, whose basis must be taken as it is."""
        self._precise_pivots += 1
        self._count(1)
        vertex = self._judged(places, allowance)
        if vertex.replaced:
            raise SingularError
        self.vertex, self._allowance = vertex, allowance
        return vertex

    def _judged(self, places: Places, allowance: Allowance) -> Vertex:
        changes = allowance.row_offsets, allowance.cost_offsets, allowance.allowed_violation
        return Vertex(self.lp, places, self._rounding, self._budget.watch, *changes)

    def _count(self, steps: int) -> None:
        self.steps += steps
        self._budget.count_pivots(steps)

    def _limit_reached(self, vertex: Vertex) -> Solution | None:
        if not self._budget.seconds_left:
            raise OutOfTimeError
        if not self._budget.pivots_left:
            message = "the iteration limit was reached"
            return Solution(status=Status.ITERATION_LIMIT, message=message)
        if self._precise_pivots < _MOST_PIVOTS:
            return None
        message = (
            f"{_MOST_PIVOTS} precise pivots left {counted(vertex.primal_faults, 'value')} out of "
            f"bounds and {counted(vertex.dual_faults, 'reduced cost')} with the wrong sign"
        )
        return Solution(status=Status.STALLED, message=message)

    @cached_property
    def _magnifier(self) -> Magnifier:
        return Magnifier(self._scaled.near)

    @cached_property
    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(0)


def _is_same(one: Vertex, other: Vertex) -> bool:
    is_same_basis = np.array_equal(one.places == Place.BASIC, other.places == Place.BASIC)
    return is_same_basis and np.array_equal(one.values, other.values)


def _slack_basis(lp: Lp) -> Places:
    places = np.full(lp.n + lp.m, Place.AT_ZERO, np.int8)
    places[lp.upper_bounds < np.inf] = Place.AT_UPPER
    places[lp.lower_bounds > -np.inf] = Place.AT_LOWER
    places[lp.n :] = Place.BASIC
    return places
