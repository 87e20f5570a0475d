"""The proofs that a problem is infeasible or unbounded.

Each has sign conditions, and a margin by which its inequality holds. A condition may miss by a
share of its own terms. What such a miss could be worth is taken off the margin, or rounding error
beside a null vector would prove anything.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from pfmtrlp_cli.model.arrays import Mask, Vector, largest
from pfmtrlp_cli.model.bounds import bounds_rows_first
from pfmtrlp_cli.model.evidence import Evidence
from pfmtrlp_cli.model.farkas import farkas_weights
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.products import precise_row_sums
from pfmtrlp_cli.model.rounding import ROUNDING
from pfmtrlp_cli.verify.limits import PRECISION, TOLERANCE
from pfmtrlp_cli.verify.reach import Reach

# The entries below each of these shares of the largest are in turn taken to be negligible.
_NEGLIGIBLE = 0.0, *np.logspace(-16, -4, 7)


@dataclass(frozen=True)
class Certified:
    evidence: Evidence | None
    bound: float = 0.0
    """For a Farkas vector, how far every b̂ that fits is from b at least."""
    flaw: str = ""
    """Why the grade is no higher."""


@dataclass(frozen=True)
class _Conditions:
    """One for each row and then each column."""

    values: Vector
    sizes: Vector
    """Of each value's terms."""
    worth: Vector
    """What each adds to the margin, which is −inf for a wrong sign."""
    reach: Callable[[], Vector]
    """The most that a unit of each value is taken to be worth."""

    def margin(self, share: float) -> float:
        is_excused, worth = self._excused(share), self.worth
        if np.isneginf(worth[~is_excused]).any():
            return -math.inf
        if is_excused.any():
            worth = np.where(is_excused, np.fmax(worth, -np.abs(self.values) * self.reach()), worth)
        return float(worth.sum() - ROUNDING * np.abs(worth).sum())

    def is_padded(self) -> bool:
        """Whether a sign is missed by more than the sixth digit of the values that earn the margin.

        A large null vector makes any miss small beside its own terms, and earns nothing.
        """
        if not (is_missed := self._excused(PRECISION)).any():
            return False
        sizes = np.abs(self.values) * self.reach()
        is_earning = (self.worth != 0) & ~is_missed
        return not largest(sizes[is_missed]) <= TOLERANCE * largest(sizes[is_earning])

    def _excused(self, share: float) -> Mask:
        return (self.worth < 0) & (np.abs(self.values) <= share * self.sizes)

    def flaw(self, problem: Problem, share: float) -> str:
        misses = np.where(np.isneginf(self.worth), np.abs(self.values) / self.sizes, 0.0)
        if not largest(misses) > share:
            return "has no margin"
        where = problem.place(int(misses.argmax()))
        return f"has the wrong sign at {where}, by {largest(misses):.1e} of its terms"


def judge_farkas(problem: Problem, y: Vector, sigma: Vector | float = 1.0) -> Certified:
    """Whether yᵀ(Ax) is larger for all Ax within the rows' bounds than for all x within theirs.

    The bound is on the 2-norm of (b̂ − b) / sigma.
    """
    reach = Reach(problem.A)

    def conditions(y: Vector) -> _Conditions:
        weights, sizes, bounds = farkas_weights(problem, y)
        counts: Mask = np.isfinite(bounds) & (np.abs(weights) > TOLERANCE * sizes)
        return _Conditions(
            weights,
            sizes,
            weights * bounds,
            cache(lambda: reach.of_values(np.where(counts, bounds, 0.0))),
        )

    grade, margin, y, flaw = _graded(problem, y, conditions, lambda: 1 / reach.units[: len(y)])
    if grade is None:
        return Certified(None, 0.0, f"the Farkas vector proves nothing: it {flaw}")
    bound = margin / float(np.linalg.norm(sigma * y))
    return Certified(grade, bound, flaw and f"the Farkas vector {flaw}")


def judge_ray(problem: Problem, ray: Vector) -> Certified:
    """Whether the objective improves along `ray`, and no row or bound ever stops it."""
    reach, m = Reach(problem.A), problem.A.shape[0]
    lower, upper = bounds_rows_first(problem)

    def conditions(ray: Vector) -> _Conditions:
        sums, sizes = precise_row_sums(problem.A, ray)
        moves = np.concatenate([sums, ray])
        gains = np.concatenate([0 * sums, -problem.sense * problem.c * ray])
        is_stopped = (moves != 0) & np.isfinite(np.where(moves > 0, upper, lower))
        return _Conditions(
            moves,
            np.concatenate([sizes, np.abs(ray)]),
            np.where(is_stopped, -np.inf, gains),
            cache(lambda: reach.of_prices(np.concatenate([np.zeros(m), problem.c * (ray != 0)]))),
        )

    grade, _, _, flaw = _graded(problem, ray, conditions, lambda: reach.units[m:])
    opening = "the ray" if grade else "the ray proves nothing: it"
    return Certified(grade, 0.0, flaw and f"{opening} {flaw}")


def _graded(
    problem: Problem,
    vector: Vector,
    conditions: Callable[[Vector], _Conditions],
    units: Callable[[], Vector],
) -> tuple[Evidence | None, float, Vector, str]:
    """The grade, the margin, the vector that has it, and the flaw."""
    if not 0 < largest(vector) < math.inf:
        return None, 0.0, vector, "is zero or not finite"
    vector = np.ldexp(vector, -math.frexp(largest(vector))[1])  # or its terms could underflow
    given = conditions(vector)
    if (margin := given.margin(PRECISION)) > 0:
        if given.is_padded():
            return Evidence.TOLERANCE, margin, vector, "has large entries that hide a wrong sign"
        return Evidence.PRECISE, margin, vector, ""
    sizes = np.abs(vector) / units()
    for share in _NEGLIGIBLE:
        rest = np.where(sizes > share * largest(sizes), vector, 0.0)
        if (margin := conditions(rest).margin(TOLERANCE)) > 0:
            return Evidence.TOLERANCE, margin, rest, given.flaw(problem, PRECISION)
    return None, 0.0, vector, given.flaw(problem, TOLERANCE)
