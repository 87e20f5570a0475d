"""Finding the rows, or the columns, that are multiples of one another."""

from typing import NamedTuple

import numpy as np

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.model.arrays import Indices, Mask, Vector
from pfmtrlp_cli.solvers.plus.preparation.presolve.workspace import live_entries

# Fingerprints this close are compared entry by entry, and entries may differ by their rounding.
_ALIKE, _SAME = 1e-11, 1e-15
# A larger ratio would blow up the errors of one of the two.
_LARGEST_RATIO = 1e4


class Parallel(NamedTuple):
    """Each of `lines` is its ratio times its leader, which is none of them. Sorted by leader."""

    lines: Indices
    leaders: Indices
    ratios: Vector


def find_parallel(matrix: Rows, lines: Mask, crossing: Mask, rank: Vector) -> Parallel | None:
    """Among these lines of the matrix, none empty, on the crossing ones. The least rank leads."""
    numbers, chosen = np.arange(1.0, matrix.width + 1), lines.nonzero()[0]
    sums = [matrix @ ((2 + np.sin(turn * numbers)) * crossing) for turn in (12.9898, 78.233)]
    prints = (sums[0] / sums[1])[chosen]  # the same for every multiple of a line
    order = prints.argsort()
    chosen, prints = chosen[order], prints[order]
    repeats = np.zeros(len(chosen) + 1, dtype=bool)
    repeats[1:-1] = prints[1:] - prints[:-1] <= _ALIKE * np.abs(prints[1:])
    grouped = (repeats[1:] | repeats[:-1]).nonzero()[0]
    if not len(grouped):
        return None
    leads = ~repeats[grouped]
    group, chosen = leads.cumsum() - 1, chosen[grouped]
    chosen = chosen[np.lexsort((chosen, rank[chosen], group))]
    return _confirmed(matrix, crossing, chosen[~leads], chosen[leads][group[~leads]])


def _confirmed(matrix: Rows, crossing: Mask, lines: Indices, leaders: Indices) -> Parallel | None:
    lengths = matrix.with_data(np.ones(len(matrix.data))) @ crossing.astype(float)
    as_long = lengths[lines] == lengths[leaders]
    lines, leaders = lines[as_long], leaders[as_long]
    pair, places, entries = live_entries(matrix, lines, crossing)
    _, leader_places, leader_entries = live_entries(matrix, leaders, crossing)
    quotients, ratios = entries / leader_entries, np.empty(len(lines))
    ratios[pair] = quotients
    differs = (places != leader_places) | (np.abs(quotients / ratios[pair] - 1) > _SAME)
    holds = np.abs(np.log10(np.abs(ratios))) <= np.log10(_LARGEST_RATIO)
    holds[pair[differs]] = False
    return Parallel(lines[holds], leaders[holds], ratios[holds]) if holds.any() else None
