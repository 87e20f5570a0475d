"""The suspects of single stamps, for many stamps at once: leave out the worst, and test again.

The formula uᵢ² / Pᵢᵢ for the fall of χ² holds only where bounds have no say. So it picks the
leaders, and each stamp is then repaired again without each of its leaders.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from pfmtrlp_cli.model.arrays import Dense, Indices, Mask
from pfmtrlp_cli.model.diagnosis import SIGNIFICANCE
from pfmtrlp_cli.model.series import Meters
from pfmtrlp_cli.series.faults import MOST_FAULTS, SAME, ratio
from pfmtrlp_cli.series.repairs import repair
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


def blame(meters: Meters, test: Statistics, u: Dense, is_doubted: Mask) -> list[list[Blame]]:
    """For each stamp, its suspects in order. A doubted stamp has one in any case."""
    found: list[list[Blame]] = [[] for _ in u]
    checked = np.maximum(np.count_nonzero(test.diagonal, axis=1), 1)
    limit = chdtri(1, SIGNIFICANCE / checked)  # Bonferroni's test
    stamps, least_fall = np.arange(len(u)), np.where(is_doubted, 0.0, np.inf)
    for _ in range(MOST_FAULTS):
        lines, leaders = _leaders(test, u, least_fall)
        if not len(lines):
            break
        trials = test.stack.part(lines).without(leaders)
        repairs = repair(meters, trials)
        falls = np.full(u.shape, np.nan)
        falls[lines, leaders] = np.sum(u**2, axis=1)[lines] - repairs.chi_square
        falls[lines[list(repairs.failures)], leaders[list(repairs.failures)]] = 0.0
        worst = np.nan_to_num(falls).argmax(axis=1)
        is_named = falls[np.arange(len(u)), worst] > least_fall
        for k, each in _blames(test, u, falls, worst, is_named).items():
            found[stamps[k]].append(each)

        is_next = is_named[lines] & (leaders == worst[lines])
        is_next &= repairs.chi_square > limit[stamps[lines]]
        if not is_next.any():
            break
        stamps, u = stamps[lines[is_next]], repairs.u[is_next]
        test, least_fall = Statistics(trials.part(is_next), repairs.active[is_next]), limit[stamps]
    return found


def _leaders(test: Statistics, u: Dense, least_fall: Dense) -> tuple[Indices, Indices]:
    """The trials: each is a line of the stack, and the meter to leave out of it."""
    falls = ratio(u**2, test.diagonal)
    order = np.argsort(-falls, axis=1, kind="stable")[:, :_MOST_LEADERS]
    falls = np.take_along_axis(falls, order, axis=1)
    tries_all = test.active.any(axis=1) & (u.shape[1] <= _FEW_READINGS)
    is_leader = falls > np.where(tries_all, 0.0, _LEADING * falls[:, 0])[:, None]
    lines, places = np.nonzero(is_leader & (falls[:, 0] > least_fall)[:, None])
    return lines, order[lines, places]


def _blames(
    test: Statistics, u: Dense, falls: Dense, worst: Indices, is_named: Mask
) -> dict[int, Blame]:
    """The worst, its equals, and the untried readings that only it has checked."""
    diagonal, is_worst = test.diagonal, np.arange(u.shape[1]) == worst[:, None]
    rest = diagonal - ratio(test.project(1.0 * is_worst) ** 2, diagonal[is_worst][:, None])
    is_alike = falls >= (1 - SAME) * falls[is_worst][:, None]
    is_alike |= np.isnan(falls) & (diagonal > 0) & (rest <= SAME * diagonal)
    errors = ratio(-u * test.sigma, diagonal)
    groups = {k: np.flatnonzero(is_alike[k]).tolist() for k in np.flatnonzero(is_named).tolist()}
    return {
        k: Blame(tuple(group), errors.item(k, group[0]), test.sigma.item(k, group[0]))
        for k, group in groups.items()
    }
