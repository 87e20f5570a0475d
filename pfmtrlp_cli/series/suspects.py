"""The suspects of single stamps, for many stamps at once: leave out the worst, and test again.

The formula uᵢ² / Pᵢᵢ for the fall of χ² holds only where bounds have no say. So it picks the
leaders, and each stamp is then repaired again without each of its leaders. A reading that is too
stiff to move, such as a dead meter's zero with a sigma in percent, leads by its multiplier.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, chdtri

from pfmtrlp_cli.model.arrays import Dense, Indices, Mask, Vector
from pfmtrlp_cli.model.diagnosis import SIGNIFICANCE
from pfmtrlp_cli.model.series import Meters, Stack
from pfmtrlp_cli.series.faults import MOST_FAULTS, SAME, ratio
from pfmtrlp_cli.series.repairs import Repairs, repair
from pfmtrlp_cli.series.statistics import Statistics

# A stamp has at most so many leaders, each with this share or more of its largest predicted fall.
_MOST_LEADERS, _LEADING = 8, 0.7
# Among so few readings, one less can release bounds, and so lower χ² by far more than predicted.
_FEW_READINGS = 100


class Blame(NamedTuple):
    meters: tuple[int, ...]
    """One meter, or several that the stamp cannot tell apart."""
    error: float
    """How much higher the first reads than the other meters allow."""
    sigma: float


def blame(meters: Meters, test: Statistics, first: Repairs, is_doubted: Mask) -> list[list[Blame]]:
    """For each stamp, its suspects in order. A doubted stamp has one in any case."""
    found = _one_by_one(meters, test, first, is_doubted)
    fine, counts = _strongest(first.pull * test.is_fine), np.array([*map(len, found)])
    stamps = np.flatnonzero((counts > 2) & (fine.sum(axis=1) > 1))
    if len(stamps):
        for k, dead in zip(stamps, _dead_meters(meters, test, stamps, fine[stamps]), strict=True):
            if 0 < len(dead) < counts[k]:
                found[k] = dead
    return found


def _dead_meters(
    meters: Meters, test: Statistics, stamps: Indices, fine: Mask
) -> list[list[Blame]]:
    """The fine readings that explain it all together. Singly, each may hide behind another."""
    stack, (lines, tried) = test.stack.part(stamps), np.nonzero(fine)
    least = repair(meters, stack.without(fine)).chi_square
    others = fine[lines] & (np.arange(fine.shape[1]) != tried[:, None])
    rises = repair(meters, stack.part(lines).without(others)).chi_square - least[lines]
    is_dead = np.zeros_like(fine)
    is_dead[lines, tried] = rises > _limits(test)[stamps[lines]]

    rest = repair(meters, stack.without(is_dead))
    is_explained = chdtrc(test.freedom[stamps], rest.chi_square) >= SIGNIFICANCE
    is_explained[list(rest.failures)] = False
    lines, dead = np.nonzero(is_dead & is_explained[:, None])
    errors = _errors(stack.part(lines), dead, rest.x[lines])
    found: list[list[Blame]] = [[] for _ in stamps]
    for line, k, error in zip(lines.tolist(), dead.tolist(), errors.tolist(), strict=True):
        found[line].append(Blame((k,), error, stack.sigma.item(line, k)))
    return found


def _limits(test: Statistics) -> Vector:
    """The fall of χ² from which a reading stands out, by Bonferroni's test."""
    checked = np.maximum(np.count_nonzero(test.diagonal, axis=1), 1)
    return np.asarray(chdtri(1, SIGNIFICANCE / checked))


def _strongest(pull: Dense) -> Mask:
    is_strong = np.zeros(pull.shape, dtype=bool)
    np.put_along_axis(is_strong, np.argsort(-pull, kind="stable")[:, :_MOST_LEADERS], True, axis=1)
    return is_strong & (pull > 0)


def _one_by_one(
    meters: Meters, test: Statistics, first: Repairs, is_doubted: Mask
) -> list[list[Blame]]:
    u, pull, limit = first.u, first.pull, _limits(test)
    found: list[list[Blame]] = [[] for _ in u]
    stamps, least_fall = np.arange(len(u)), np.where(is_doubted, 0.0, np.inf)
    for _ in range(MOST_FAULTS):
        lines, leaders = _leaders(test, u, pull, least_fall)
        if not len(lines):
            break
        trials = test.stack.part(lines).without(np.arange(u.shape[1]) == leaders[:, None])
        repairs = repair(meters, trials)
        falls = np.full(u.shape, np.nan)
        falls[lines, leaders] = np.sum(u**2, axis=1)[lines] - repairs.chi_square
        falls[lines[list(repairs.failures)], leaders[list(repairs.failures)]] = 0.0
        worst = np.nan_to_num(falls).argmax(axis=1)
        is_named = falls[np.arange(len(u)), worst] > least_fall
        errors = ratio(-u * test.sigma, test.diagonal)
        errors[lines, leaders] = _errors(test.stack.part(lines), leaders, repairs.x)
        for k, each in _blames(test, errors, falls, worst, is_named).items():
            found[stamps[k]].append(each)

        is_next = is_named[lines] & (leaders == worst[lines])
        is_next &= repairs.chi_square > limit[stamps[lines]]
        if not is_next.any():
            break
        stamps, u, pull = stamps[lines[is_next]], repairs.u[is_next], repairs.pull[is_next]
        test, least_fall = Statistics(trials.part(is_next), repairs.active[is_next]), limit[stamps]
    return found


def _leaders(test: Statistics, u: Dense, pull: Dense, least_fall: Dense) -> tuple[Indices, Indices]:
    """The trials: each is a line of the stack, and the meter to leave out of it."""
    falls = ratio(u**2, test.diagonal)
    order = np.argsort(-falls, axis=1, kind="stable")[:, :_MOST_LEADERS]
    falls = np.take_along_axis(falls, order, axis=1)
    tries_all = test.active.any(axis=1) & (u.shape[1] <= _FEW_READINGS)
    is_leader = falls > np.where(tries_all, 0.0, _LEADING * falls[:, 0])[:, None]
    is_tried = np.zeros(u.shape, dtype=bool)
    np.put_along_axis(is_tried, order, is_leader, axis=1)
    is_tried |= _strongest(pull * test.is_stiff)
    lines, leaders = np.nonzero(is_tried & (falls[:, 0] > least_fall)[:, None])
    return lines, leaders


def _errors(stack: Stack, meters: Indices, x: Dense) -> Vector:
    """By how much one meter of each stamp reads higher than its x allows."""
    place = np.arange(len(stack)), stack.rows[meters]
    value = (x @ stack.A.T)[place]
    return np.asarray(np.clip(value, stack.lower[place], stack.upper[place]) - value)


def _blames(
    test: Statistics, errors: Dense, falls: Dense, worst: Indices, is_named: Mask
) -> dict[int, Blame]:
    """The worst, its equals, and the untried readings that only it has checked."""
    diagonal, is_worst = test.diagonal, np.arange(falls.shape[1]) == worst[:, None]
    rest = diagonal - ratio(test.project(1.0 * is_worst) ** 2, diagonal[is_worst][:, None])
    is_alike = falls >= (1 - SAME) * falls[is_worst][:, None]
    is_alike |= np.isnan(falls) & (diagonal > 0) & (rest <= SAME * diagonal)
    groups = {k: np.flatnonzero(is_alike[k]).tolist() for k in np.flatnonzero(is_named).tolist()}
    return {
        k: Blame(tuple(group), errors.item(k, group[0]), test.sigma.item(k, group[0]))
        for k, group in groups.items()
    }
