"""Columns that are multiples of one another.

If their costs are in the same ratio, they act as one column. That also restores a free column that
was written as x⁺ − x⁻, whose halves would grow without end and drown the other columns in A D Aᵀ.
Otherwise the dearer one sits at a bound, if the cheaper one has no limit.
"""

import numpy as np

from pfmtrlp_cli.model.arrays import Indices, Mask, Vector
from pfmtrlp_cli.solvers.plus.preparation.presolve.parallel import find_parallel
from pfmtrlp_cli.solvers.plus.preparation.presolve.workspace import Workspace

# Costs are the same if they differ by no more than the rounding of a ratio.
_SAME_COST = 1e-15


def merge_parallel_columns(work: Workspace) -> None:
    lines = work.columns & (work.column_lengths() > 0)
    found = find_parallel(work.At, lines, work.rows, np.zeros(len(lines)))
    if found is None:
        return
    # From here on, a column is measured by t = ratio × x, in the units of its group's leader.
    leaders = np.unique(found.leaders)
    columns = np.concatenate([leaders, found.lines])
    groups = leaders.searchsorted(np.concatenate([leaders, found.leaders]))
    ratios = np.concatenate([np.ones(len(leaders)), found.ratios])
    order = np.lexsort((work.c[columns] / ratios, groups))
    columns, groups, ratios = columns[order], groups[order], ratios[order]
    costs = work.c[columns] / ratios

    # A tier is a run of one group's columns with the same cost.
    starts = np.ones(len(columns), dtype=bool)
    starts[1:] = (groups[1:] != groups[:-1]) | (np.diff(costs) > _SAME_COST * np.abs(costs[1:]))
    tiers = starts.cumsum()
    stays = ~_fix_dominated(work, columns, ratios, groups, tiers)
    columns, ratios, tiers = columns[stays], ratios[stays], tiers[stays]
    while len(second := _every_second(tiers)):
        _merge(work, columns[second - 1], columns[second], ratios[second] / ratios[second - 1])
        columns, ratios, tiers = (np.delete(each, second) for each in (columns, ratios, tiers))


def _ends(work: Workspace, columns: Indices, ratios: Vector) -> tuple[Vector, Vector]:
    ends = ratios * work.lower[columns], ratios * work.upper[columns]
    return np.minimum(*ends), np.maximum(*ends)


def _fix_dominated(
    work: Workspace, columns: Indices, ratios: Vector, groups: Indices, tiers: Indices
) -> Mask:
    low, high = _ends(work, columns, ratios)
    cheapest_rising, dearest_falling = np.full(len(groups), len(tiers)), np.zeros_like(groups)
    np.minimum.at(cheapest_rising, groups[high == np.inf], tiers[high == np.inf])
    np.maximum.at(dearest_falling, groups[low == -np.inf], tiers[low == -np.inf])
    down = (tiers > cheapest_rising[groups]) & (low > -np.inf)
    up = (tiers < dearest_falling[groups]) & (high < np.inf)
    # Columns that disagree make the problem unbounded, and none of them may go.
    goes = (down | up) & (dearest_falling <= cheapest_rising)[groups]
    fixed, at_lower = columns[goes], (down == (ratios > 0))[goes]
    work.fix(fixed, np.where(at_lower, work.lower[fixed], work.upper[fixed]))
    return goes


def _every_second(tiers: Indices) -> Indices:
    """The second, fourth, ... position of each run."""
    return ((np.arange(len(tiers)) - tiers.searchsorted(tiers)) % 2).nonzero()[0]


def _merge(work: Workspace, kept: Indices, gone: Indices, ratios: Vector) -> None:
    """The kept column stands for x_kept + ratio × x_gone."""
    lower, upper = work.lower[kept], work.upper[kept]
    low, high = _ends(work, gone, ratios)
    rest = np.clip(0.0, low, high)
    work.lower[kept] += low
    work.upper[kept] += high
    work.drop_columns(gone)

    def undo(x: Vector, y: Vector) -> None:
        total = x[kept]
        x[kept] = np.clip(total - rest, lower, upper)
        x[gone] = np.where(x[kept] == total - rest, rest, total - x[kept]) / ratios

    work.undo.append(undo)
