"""Rounding error: how much of it data may carry, and sums of products that add none."""

import numpy as np

from pfmtrlp_cli.model.arrays import Indices, Vector

# The relative error of a number that was computed in a few steps, or written with 15 digits.
ROUNDING = 2e-14
# Veltkamp's constant, which splits a double into two halves whose products are exact.
_SPLITTER = 2.0**27 + 1
# Rounding leaves the last twenty bits of a number all zero only once in a million times.
_LAST_BITS = 2**20 - 1


def inexact_sizes(values: Vector) -> Vector:
    """|value| where it may have been rounded, as 0.1 has. Zero for the likes of 3 and 0.25."""
    sizes = np.abs(values)
    short = (sizes.view(np.int64) & _LAST_BITS) == 0
    sizes[short | ((sizes == np.floor(sizes)) & (sizes < 2.0**53))] = 0.0
    return sizes


def accurate_sums(groups: Indices, a: Vector, b: Vector, start: Vector) -> Vector:
    """`start` plus the sum of a∘b in each group, as if computed in twice the precision.

    Dekker's product gives each term's rounding error. The terms are then cut at one bit position
    for each group, so that their leading parts add up exactly (Rump, Ogita and Oishi, 2008).
    """
    count = len(start)
    terms = a * b
    (a_high, a_low), (b_high, b_low) = _halves(a), _halves(b)
    rest = a_high * b_high - terms + a_high * b_low + a_low * b_high + a_low * b_low
    cut = 4 * np.bincount(groups, np.abs(terms), count)[groups]
    leading = terms + cut - cut
    rest += terms - leading
    return start + np.bincount(groups, leading, count) + np.bincount(groups, rest, count)


def _halves(values: Vector) -> tuple[Vector, Vector]:
    spread = _SPLITTER * values
    high = spread - (spread - values)
    return high, values - high
