"""The least χ² of many stamps at once, by a primal-dual active-set method.

The stamps are the blocks of one sparse system. A round holds some variables on their bounds, and
solves Ax − r + σ²y = 0 for the others, which must have no multiplier. The next round holds what
has left its bounds, and releases what pulls away from them. This is quick but may cycle, so the
caller verifies each stamp, and gives those that fail to the interior method.
"""

import math
from contextlib import suppress

import numpy as np
from scipy import sparse

from pfmtrlp_cli.core.kkt.factored import factored
from pfmtrlp_cli.core.sparse import Matrix
from pfmtrlp_cli.core.watch import Watch
from pfmtrlp_cli.model.arrays import Dense, Mask
from pfmtrlp_cli.model.series import Stack, repeated

# How readily a free and a held variable move in one step, beside the largest variance of a
# reading. Infinity and zero would be exact, but singular. Further steps remove the difference.
_FREE, _HELD = 1e5, 1e-10
# Most stamps take three steps to a round, and flow networks up to six rounds.
_MOST_STEPS, _MOST_ROUNDS = 12, 12
# A step, a violation or a multiplier below this share of the stamp's largest is rounding error.
_NOISE = 1e-13
# A smaller multiplier, as a share of the largest, does not show that its bound binds.
_PRESSING = 1e-8


@np.errstate(all="ignore")
def fit(stack: Stack) -> tuple[Dense, Dense]:
    """For each stamp, the rows' values before the shift followed by x, and the multipliers y."""
    point = np.clip(0.0, stack.lower, stack.upper)
    y = np.zeros_like(stack.row_sigma)
    held, unsettled = stack.lower == stack.upper, np.arange(len(stack))
    with suppress(FloatingPointError):
        for _ in range(_MOST_ROUNDS):
            part, before = stack.part(unsettled), held[unsettled]
            reached, y[unsettled] = _on_the_face(part, point[unsettled], before)
            point[unsettled] = np.clip(reached, part.lower, part.upper)
            held[unsettled] = _next_face(part, reached, y[unsettled], before)
            unsettled = unsettled[(held[unsettled] != before).any(axis=1)]
            if not len(unsettled):
                break
    return point, y


def binding(stack: Stack, y: Dense) -> Mask:
    """The bounds and inequalities that the multipliers press against."""
    weights = stack.weights(y) * stack.units
    bound = np.where(weights > 0, stack.lower, stack.upper)
    is_pressed = np.abs(weights) > _PRESSING * _largest(weights)
    return is_pressed & np.isfinite(bound) & (stack.lower != stack.upper)


def _on_the_face(stack: Stack, point: Dense, held: Mask) -> tuple[Dense, Dense]:
    """The least χ² with these variables held, by the proximal method of multipliers."""
    m, units, variance = stack.A.shape[0], stack.units, stack.row_sigma**2
    M = repeated(sparse.hstack([-sparse.eye_array(m), stack.A], format="csc"), len(stack))
    scale = _largest(variance / units[:m] ** 2)
    d = np.where(held, _HELD, _FREE) * np.where(scale > 0, scale, 1.0) * units**2
    system = factored(Matrix.of(M), Watch(math.inf))
    system.factor(d.ravel(), (variance + d[:, :m] * _NOISE * held[:, :m]).ravel())

    v, y, is_free = point.ravel().copy(), np.zeros(variance.size), ~held.ravel()
    W, transposed = variance.ravel(), M.T
    for _ in range(_MOST_STEPS):
        dv, dy = system.solve(-(M @ v) - W * y, -(transposed @ y) * is_free)
        v, y = v + dv * is_free, y + dy
        moves = _largest((W * dy).reshape(-1, m) / units[:m])
        if not (moves > _NOISE * _largest(v.reshape(held.shape) / units)).any():
            break
    dv, dy = system.solve(-(M @ v) - W * y)  # what rounding in the multipliers left of the balances
    return (v + dv * is_free).reshape(held.shape), (y + dy).reshape(-1, m)


def _next_face(stack: Stack, point: Dense, y: Dense, held: Mask) -> Mask:
    margin = _NOISE * _largest(point / stack.units) * stack.units
    is_outside = (point < stack.lower - margin) | (point > stack.upper + margin)
    weights = stack.weights(y) * stack.units
    pull = np.where(point == stack.lower, -weights, weights)
    pulls_away = (pull > _NOISE * _largest(weights)) & (stack.lower != stack.upper)
    return np.where(held, ~pulls_away, is_outside)


def _largest(values: Dense) -> Dense:
    return np.abs(values).max(axis=1, keepdims=True)
