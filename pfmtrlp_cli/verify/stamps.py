"""The judge of many stamps at once: each meets its balances and bounds, with the least χ²."""

import numpy as np

from pfmtrlp_cli.model.arrays import Dense, Mask
from pfmtrlp_cli.model.series import Stack
from pfmtrlp_cli.verify.limits import PRECISION, REACH, TOLERANCE

# A balance may miss by this share of its terms: two digits more than at a vertex.
_BALANCE = 100 * PRECISION
# χ² may exceed its dual bound by this share. A shift is then right to the root of that.
_GAP = 1e-10


@np.errstate(all="ignore")
def verify_stamps(stack: Stack, point: Dense, y: Dense) -> Mask:
    """Which stamps pass, if their rows move by −σ²y. Every test is written so that NaN fails it.

    Each line of `point` has the rows' values before that move, and then x.
    """
    A, m, units = stack.A, stack.A.shape[0], stack.units
    rows, x, sigma = point[:, :m], point[:, m:], stack.row_sigma
    shift = -(sigma**2) * y
    size = np.abs(point / units).max(axis=1, keepdims=True)
    least_sigma = np.where(sigma > 0, sigma / units[:m], np.inf).min(axis=1, keepdims=True)

    # A balance of flows that are all zero has no terms to go by.
    floor = np.minimum(PRECISION * size, TOLERANCE * least_sigma) * units[:m]
    terms = np.abs(x) @ abs(A).T + np.abs(shift)
    is_balanced = np.abs(x @ A.T - rows - shift) <= _BALANCE * terms + floor
    is_within = (stack.lower <= point) & (point <= stack.upper)

    weights = stack.weights(y)
    slack = np.where(weights > 0, point - stack.lower, stack.upper - point)
    reach = REACH * np.maximum(size, (sigma / units[:m]).max(axis=1, keepdims=True)) * units
    gap = 2 * np.sum(np.abs(weights) * np.minimum(slack, reach), axis=1)
    chi_square = np.sum((sigma * y) ** 2, axis=1)
    is_least = (gap <= _GAP * (1 + chi_square)) & np.isfinite(chi_square)
    return is_balanced.all(axis=1) & is_within.all(axis=1) & is_least
