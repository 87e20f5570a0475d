"""Making a Farkas vector of prices that miss its sign conditions by a little.

Where x can grow without end, Aᵀy must be exactly zero, and an interior point only comes close.
"""

from collections.abc import Iterator

import numpy as np

from pfmtrlp_cli.core.ipm.standard import StandardLp
from pfmtrlp_cli.model.arrays import Vector, largest

# A price that one iteration takes below this share of itself tends to zero.
_FALLING = 0.5
# A sum that must vanish is held to this share of its terms.
_TIGHT = 1e-15
# Any other may change by its own size, or by this share of its terms.
_LOOSE = 1e-9
# A price that a round takes below this share of itself is on its way to zero.
_VANISHING = 1e-3
# Beside the largest price, this stands for zero. Its square is still a number.
_ZERO = 1e-60
# Each round can show further sums to be wrong. Most proofs take one or two.
_ROUNDS = 8


def without_vanishing(y: Vector, last_y: Vector) -> Vector:
    """With zeros for the prices that fall with μ. However small, one can have the wrong sign."""
    return np.where(np.abs(y) * largest(last_y) > _FALLING * np.abs(last_y) * largest(y), y, 0.0)


def polished(lp: StandardLp, y: Vector) -> Iterator[Vector]:
    """Ever better versions of y. This takes over the factor of `lp`.

    Each makes the least relative change to the prices that brings the wrong sums to zero.
    """
    values, rows, starts = lp.A.arrays()
    columns, position = np.arange(lp.n).repeat(np.diff(starts)), np.arange(lp.n)
    y, must_vanish = y / largest(y), position < lp.free
    for _ in range(_ROUNDS):
        sums = lp.A.transposed_times(y)
        terms = np.bincount(columns, np.abs(values * y[rows]), lp.n) + _ZERO
        # One that has stayed on its right side in spite of that is in the way of another.
        must_vanish &= (sums > -_TIGHT * terms) | (position < lp.free)
        must_vanish |= (sums > 0) & (position < lp.n - lp.boxed)
        room = np.where(must_vanish, _TIGHT * terms, np.maximum(np.abs(sums), _LOOSE * terms))
        room[lp.n - lp.boxed :] = terms[lp.n - lp.boxed :]
        lp.system.factor(room**-2, (np.abs(y) + _ZERO) ** -2)
        changed = y + lp.system.solve(np.zeros(lp.m), -sums * must_vanish)[1]
        y = np.where((np.abs(changed) > _VANISHING * np.abs(y)) & (y != 0), changed, 0.0)
        if not y.any():
            return
        yield y
