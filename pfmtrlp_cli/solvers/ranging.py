"""Ranging of a verified answer, from any solver that gives a basis."""

import math
import time
from contextlib import suppress

import numpy as np

from pfmtrlp_cli.base.phrases import counted
from pfmtrlp_cli.core.lp import Lp, Place
from pfmtrlp_cli.core.ranging.prices import Cone
from pfmtrlp_cli.core.ranging.ranges import Ranges
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.watch import OutOfTimeError, Watch
from pfmtrlp_cli.model import sensitivity
from pfmtrlp_cli.model.arrays import Mask, Places, Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.ranging import Ranging
from pfmtrlp_cli.model.solution import Solution
from pfmtrlp_cli.solvers.plus.warm import places_of

# Without a time limit, the one-sided prices get this many steps of an inner loop: some seconds.
_MOST_WORK = 1e9
# Each round gives a row this many simplex steps, so that the hard rows cannot starve the easy ones.
# One step finds a dependent equation, which settles all the rows that it depends on.
_STEPS = 1, 30, 1000
# Prices that differ by less than this share of their size, or of a typical cost, are the same.
_SAME_PRICE = 1e-9


class _NoRangesError(Exception):
    """Says why."""


def ranged(
    problem: Problem, solution: Solution, is_verified: bool, m: int, seconds: float
) -> tuple[Ranging | None, tuple[str, ...]]:
    """For the first m rows, which leaves out those of readings. Warnings say what is missing.

    `seconds` is infinite if the user has set no limit.
    """
    try:
        ranging = _ranging(problem, solution, is_verified, m, Watch(time.monotonic() + seconds))
    except _NoRangesError as reason:
        return None, (f"there are no ranges, because {reason}",)
    except OutOfTimeError:
        return None, ("there are no ranges, because the time limit was reached",)
    if count := int(np.count_nonzero(ranging.is_unchecked)):
        rows = counted(count, "row")
        return ranging, (f"whether the price differs down and up was not checked for {rows}",)
    return ranging, ()


def _ranging(
    problem: Problem, solution: Solution, is_verified: bool, m: int, watch: Watch
) -> Ranging:
    if not solution.status.is_solved:
        raise _NoRangesError(f"the status is {solution.status}")
    if not is_verified or solution.y is None:
        raise _NoRangesError("the answer is not verified")
    if (basis := sensitivity.basis(problem, solution)) is None:
        raise _NoRangesError("the answer has no basis; PFMTRLP+ with crossover usually finds one")
    scaled = Scaled(problem if solution.shift is None else problem.shifted(solution.shift))
    places = places_of(basis)
    ranges = Ranges(_without_idle_bounds(scaled.lp, places), places, watch)
    if not ranges.is_optimal:
        raise _NoRangesError("the answer's basis is singular, or only nearly optimal")

    n, units = scaled.lp.n, scaled.units[: scaled.lp.n + m, None]
    price_units = scaled.objective_unit / units
    costs = np.sort(ranges.of_costs() * price_units[:n])  # a maximisation swaps the ends
    rhs, ends = (part[:m] for part in ranges.of_rows())
    most_work = _MOST_WORK if watch.deadline == math.inf else math.inf
    surcharges = _surcharges(ranges, ends == rhs[:, None], most_work)
    y = solution.y[:m, None]
    surcharges[surcharges <= _SAME_PRICE * np.maximum(np.abs(y / price_units[n:]), 1)] = 0
    prices = y + surcharges * [-1, 1] * price_units[n:]
    prices[np.abs(prices) <= _SAME_PRICE * np.abs(y)] = 0
    return Ranging(problem.c, costs + 0.0, rhs * units[n:, 0], ends * units[n:] + 0.0, prices)


def _without_idle_bounds(lp: Lp, places: Places) -> Lp:
    """A variable with only far bounds, such as ±1e15, may be nonbasic at zero as a free one is."""
    is_idle = places == Place.AT_ZERO
    lower = np.where(is_idle, -np.inf, lp.lower_bounds)
    return lp.changed(lower=lower, upper=np.where(is_idle, np.inf, lp.upper_bounds))


def _surcharges(ranges: Ranges, is_blocked: Mask, most_work: float) -> Vector:
    """Down and up for each row. Only a side on which the range has no width can have one."""
    surcharges, cone = np.where(is_blocked, np.nan, 0.0), Cone(ranges)
    with suppress(OutOfTimeError):
        for steps in _STEPS:
            for row, side in np.argwhere(np.isnan(surcharges)).tolist():
                if cone.work < most_work:
                    surcharges[row, side] = cone.surcharge(row, side == 1, steps)
    surcharges[np.isnan(surcharges).any(axis=1)] = np.nan
    return surcharges
