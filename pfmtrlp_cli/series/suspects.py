"""The suspects of single stamps, for many stamps at once: leave out the worst, and test again."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from pfmtrlp_cli.model.arrays import Dense, Mask
from pfmtrlp_cli.model.diagnosis import SIGNIFICANCE
from pfmtrlp_cli.model.series import Meters
from pfmtrlp_cli.series.faults import MOST_FAULTS, SAME, ratio
from pfmtrlp_cli.series.repairs import repair
from pfmtrlp_cli.series.statistics import Statistics


class Blame(NamedTuple):
    meters: tuple[int, ...]
    """One meter, or several that the stamp cannot tell apart."""
    error: float
    """How much higher the first reads than the other meters allow."""
    sigma: float


def blame(meters: Meters, test: Statistics, u: Dense, is_doubted: Mask) -> list[list[Blame]]:
    """For each stamp, its suspects in order. A doubted stamp has one in any case."""
    found: list[list[Blame]] = [[] for _ in u]
    stamps = np.arange(len(u))
    for _ in range(MOST_FAULTS):
        if not is_doubted.any():
            break
        lines, diagonal = np.arange(len(u)), test.diagonal
        worst = np.argmax(ratio(u**2, diagonal), axis=1)
        pivot, worst_u = diagonal[lines, worst][:, None], u[lines, worst][:, None]
        column = test.project(1.0 * (np.arange(u.shape[1]) == worst[:, None]))
        rest = diagonal - ratio(column**2, pivot)
        # What cannot be told from the worst reading is checked by nothing once that is left out.
        is_alike = (diagonal > 0) & (rest <= SAME * diagonal)
        is_doubted = is_doubted & is_alike.any(axis=1)
        for k in np.flatnonzero(is_doubted):
            alike = np.flatnonzero(is_alike[k]).tolist()
            first = k, alike[0]
            error = -u[first] * test.sigma[first] / diagonal[first]
            found[stamps[k]].append(Blame(tuple(alike), float(error), float(test.sigma[first])))

        # That update is exact only while no bound binds, so it merely picks the stamps to repeat.
        may_go_on = _stands_out(u - column * ratio(worst_u, pivot), rest * ~is_alike)
        again = is_doubted & (may_go_on | test.active.any(axis=1))
        if not again.any():
            break
        stack = test.stack.part(again).without(worst[again])
        repairs = repair(meters, stack)
        stamps, u, test = stamps[again], repairs.u, Statistics(stack, repairs.active)
        is_doubted = _stands_out(u, test.diagonal)
    return found


def _stands_out(u: Dense, diagonal: Dense) -> Mask:
    """Bonferroni's test of the worst reading in each stamp."""
    checked = np.maximum(np.count_nonzero(diagonal > 0, axis=1), 1)
    return checked * chdtrc(1, ratio(u**2, diagonal).max(axis=1)) < SIGNIFICANCE
