"""The way to a vertex that is optimal beyond any tolerance, or to a proof that there is none."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from pfmtrlp_cli.model.arrays import Mask, Vector, largest
from pfmtrlp_cli.model.certificates import proves_infeasible, proves_unbounded
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.rounding import ROUNDING
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.crossover.allowances import (
    absorbing,
    for_readings,
    for_repair,
    is_last_digits,
    last_digits,
)
from pfmtrlp_cli.solvers.crossover.basis import SingularError
from pfmtrlp_cli.solvers.crossover.form import Form
from pfmtrlp_cli.solvers.crossover.highs import Highs, Proposal
from pfmtrlp_cli.solvers.crossover.pivots import Move, Stuck, Unblocked, pivot
from pfmtrlp_cli.solvers.crossover.refinement import Magnifier
from pfmtrlp_cli.solvers.crossover.vertex import VISIBLE, Allowance, Vertex

# Each round of refinement gains about seven digits, and data seldom span more than thirty.
_MOST_ROUNDS = 6
# Each of our own steps costs a new factorisation. They are for the last few faults.
_MOST_STEPS = 400
# HiGHS's tolerances are absolute, and must exceed the rounding error of the values, or its primal
# method can flip bounds without end. The form's unit is too fine for that if most of b is noise.
_LARGEST_VALUE = 1e6

ILL_CONDITIONED = Solution(status=Status.STALLED, message="a basis is too ill-conditioned")


class Simplex:
    """HiGHS proposes bases, and each is judged in precise arithmetic. A basis carries over."""

    def __init__(self, problem: Problem, budget: Budget, sigma: Vector | None = None) -> None:
        """With `sigma`, a repair moves only the rows that have one."""
        self._problem, self._budget, self._sigma = problem, budget, sigma
        self._given = self._form = Form.of(problem)
        self._highs = Highs(self._form, budget)
        self._vertex: Vertex | None = None
        self._hint: Vector | None = None
        self.rounds = self.steps = 0
        """Rounds of refinement, and steps of our own."""

    @property
    def highs_iterations(self) -> int:
        return self._highs.iterations

    @cached_property
    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(0)

    def solve(self, start: tuple[Vector, Vector] | None, shift: Vector | None = None) -> Solution:
        """From the point x, y if there is one.

        With a `shift` it solves for that repaired b, and moves it on wherever it does not fit.
        """
        form, problem = self._given, self._problem
        if shift is not None:
            form = form.with_rows(problem.row_lower + shift, problem.row_upper + shift)
        self._form = form
        if start is not None:
            return self._solve_from(self._crossed_over(*form.scaled(*start)), shift)
        self._highs.change(form.c, *form.near_bounds)
        return self._solve_from(self._ask_highs(), shift)

    def solve_for(self, row_lower: Vector, row_upper: Vector) -> Solution:
        """For exactly these bounds on the rows, from the last basis."""
        form = self._form = self._given.with_rows(row_lower, row_upper)
        self._highs.change(form.c, *form.near_bounds)
        return self._solve_from(self._ask_highs(), None)

    def solve_again(self, farkas: Vector) -> Solution:
        """For b as given, from the last basis. The rows that `farkas` weighs are tried first."""
        last, form = self._vertex, self._given
        if last is None:
            return self.solve(None)
        self._form = form
        self._hint = np.concatenate([np.zeros(form.n), np.abs(farkas)])
        side = np.where(last.v == last.form.lower, -1.0, 1.0 * (last.v == last.form.upper))
        return self._solve_from(Proposal(last.basic, side, None), None)

    def _crossed_over(self, x: Vector, y: Vector) -> Proposal | None:
        lower, upper = self._form.near_bounds
        if _LARGEST_VALUE < (size := largest(x)) < math.inf:
            unit = 2.0 ** math.ceil(math.log2(size / _LARGEST_VALUE))
            x, lower, upper = x / unit, lower / unit, upper / unit
        self._highs.change(self._form.c, lower, upper)
        return self._highs.cross_over(x, y) or self._ask_highs()

    def _allowance(self, shift: Vector | None) -> Allowance:
        if shift is None:
            return Allowance.none(self._form)
        if self._sigma is None:
            return for_repair(self._problem, self._form, shift)
        return for_readings(self._form, self._sigma)

    def _solve_from(self, found: Proposal | None, shift: Vector | None) -> Solution:
        allowance = self._allowance(shift)
        try:
            return self._finish(self._at(found, allowance) or self._slack_vertex(allowance), shift)
        except SingularError:
            return ILL_CONDITIONED

    def _finish(self, vertex: Vertex, shift: Vector | None) -> Solution:
        magnifier, last_round = Magnifier(), self.rounds + _MOST_ROUNDS
        last_step = self.steps + _MOST_STEPS
        while not vertex.is_optimal:
            self._vertex = vertex
            if status := self._budget.users_limit:
                return Solution(status=status)
            if self.steps == last_step:
                return Solution(status=Status.STALLED, message="the last faults did not go away")
            if self._hint is None and self.rounds < last_round:
                refined = self._refined(vertex, magnifier)
                if refined is None:
                    last_round = self.rounds
                vertex = refined or vertex
                continue

            step, self._hint = pivot(vertex, self._hint, self._rng), None
            give = self._give(step, shift)
            is_rounded_data = give is None and is_last_digits(vertex, step)
            if give is None and not is_rounded_data and (proof := self._proof(vertex, step, shift)):
                return proof
            self.steps += 1
            self._budget.count_pivots(1)
            move = step if isinstance(step, Move) else Move(vertex.basic, vertex.v)
            allowance = absorbing(vertex, step, give)
            if is_rounded_data:
                allowance = replace(
                    allowance, leeway=np.maximum(allowance.leeway, last_digits(vertex))
                )
            vertex = Vertex(
                self._form, move.basic, move.position, allowance, may_be_singular=move is step
            )
        self._vertex = vertex
        return self._solution(vertex, shift)

    def _give(self, step: Move | Stuck | Unblocked, shift: Vector | None) -> Vector | None:
        """How readily each row moves to end a conflict. None if no row in it may move."""
        if shift is None or not isinstance(step, Stuck):
            return None
        give = np.ones(len(shift)) if self._sigma is None else self._sigma
        return give if (give * step.y).any() else None

    def _refined(self, vertex: Vertex, magnifier: Magnifier) -> Vertex | None:
        """None if HiGHS has nothing to add."""
        self.rounds += 1
        self._highs.change(*magnifier.around(vertex))
        self._highs.start_from(vertex.basic, vertex.v == self._form.upper)
        refined = self._at(self._ask_highs(), vertex.allowance)
        if refined is None or self._hint is not None:
            return refined
        same = np.array_equal(refined.basic, vertex.basic) and np.array_equal(refined.v, vertex.v)
        return None if same else refined

    def _ask_highs(self) -> Proposal | None:
        found = self._highs.run()
        self._hint = self._highs.blamed() if found else None
        return found

    def _at(self, found: Proposal | None, allowance: Allowance) -> Vertex | None:
        if found is None:
            return None
        form = self._form
        position = form.position(found.side)
        # HiGHS's factor is at hand, but ours pivots more carefully.
        for factor in (found.factor, None) if found.factor else (None,):
            with suppress(SingularError):
                return Vertex(form, found.basic, position, allowance, factor=factor)
        return None

    def _slack_vertex(self, allowance: Allowance) -> Vertex:
        form = self._form
        lower, upper = form.near_bounds
        side = np.where(lower > -np.inf, -1.0, 1.0 * (upper < np.inf))
        return Vertex(form, np.arange(form.n + form.m) >= form.n, form.position(side), allowance)

    def _proof(
        self, vertex: Vertex, step: Move | Stuck | Unblocked, shift: Vector | None
    ) -> Solution | None:
        problem, unit, n = self._problem, self._form.unit, self._form.n
        if isinstance(step, Stuck):
            farkas = _normalised(step.y / unit[n:])
            if proves_infeasible(problem, farkas, exactly=True):
                return Solution(status=Status.INFEASIBLE, certificate=farkas)
        if isinstance(step, Unblocked) and not vertex.excess.any():
            ray = _normalised(step.ray * unit[:n])
            if proves_unbounded(problem, ray, exactly=True):
                start = self._solution(vertex, shift)
                return replace(start, status=Status.UNBOUNDED, y=None, certificate=ray)
        return None

    def _solution(self, vertex: Vertex, shift: Vector | None) -> Solution:
        form, n = self._form, self._form.n
        v = np.clip(vertex.v, form.lower, form.upper) * form.unit + 0.0
        y = vertex.y * form.objective_unit / form.unit[n:] + 0.0
        if shift is None:
            if vertex.allowance.leeway.any():  # no vertex of the data as given
                note = "dependent rows disagree in their last digits, which counts as rounding"
                return Solution(status=Status.OPTIMAL, x=v[:n], y=y, message=note)
            return Solution(status=Status.OPTIMAL, x=v[:n], y=y, basis=vertex.basic)
        A = self._problem.A
        activity, terms = A @ v[:n], abs(A) @ np.abs(v[:n])
        lower, upper = self._problem.row_lower, self._problem.row_upper
        # A row with a price moves to where x is, and any other only as far as it must.
        sides = np.where(vertex.v[n:] == form.upper[n:], upper, lower)
        shift = activity - np.where(y != 0, sides, np.clip(activity, lower, upper))
        shift[np.abs(shift) <= np.minimum(ROUNDING * terms, VISIBLE)] = 0.0
        basis: Mask | None = vertex.basic
        if self._sigma is not None:
            shift[self._sigma == 0] = 0.0
            basis = None if vertex.allowance.leeway[n:][self._sigma == 0].any() else basis
        return Solution(status=Status.REPAIRED, x=v[:n], y=y, shift=shift, basis=basis)


def _normalised(vector: Vector) -> Vector:
    """With its largest entry between one and two. A power of two rounds nothing."""
    return np.ldexp(vector, 1 - np.frexp(largest(vector))[1]) + 0.0
