"""A column that its rows keep within its bounds is as good as free, and one row can define it.

That row then constrains nothing, and the two go together. A redundant inequality is the case of a
slack, and a node of a network with one way in is another.
"""

import numpy as np

from pfmtrlp_cli.model.arrays import Indices, Mask, Vector
from pfmtrlp_cli.solvers.plus.preparation.presolve.elimination import eliminate, tie_breaker
from pfmtrlp_cli.solvers.plus.preparation.presolve.workspace import Workspace, one_for_each

# A longer column would spread its row over too many others.
_LONGEST_COLUMN = 6
# The entries that a substitution may add beyond those that it removes.
_MOST_GROWTH = 3
# A pivot needs this share of its row's 2-norm and of its column's, or errors would blow up.
_SMALLEST_PIVOT = 1e-3
_NO_ROW = -1


def substitute_free_columns(work: Workspace) -> None:
    heights = work.column_lengths()
    rows, columns, entries = work.column_entries(heights <= _LONGEST_COLUMN)
    free, witnesses = _implied_free(work, rows, columns, entries)
    chosen = free[columns].nonzero()[0]
    if not len(chosen):
        return
    rows, columns, entries = rows[chosen], columns[chosen], entries[chosen]
    growth = (work.row_lengths()[rows] - 2) * (heights[columns] - 2) - 2
    row_squares = work.A.with_data(work.A.data**2) @ work.columns.astype(float)
    squares = np.maximum(row_squares[rows], np.bincount(columns, entries**2)[columns])
    stable = entries**2 >= _SMALLEST_PIVOT**2 * squares
    chosen = (stable & (growth <= _MOST_GROWTH)).nonzero()[0]
    # The best pivots come last, where they win every choice.
    chosen = chosen[np.argsort(-growth[chosen] - tie_breaker(chosen))]
    chosen = chosen[one_for_each(columns[chosen], len(work.c))]
    chosen = chosen[one_for_each(rows[chosen], len(work.b))]
    needed = np.concatenate([[rows[chosen]], witnesses[:, columns[chosen]]])
    chosen = chosen[_independent(work, columns[chosen], needed)]
    if len(chosen):
        eliminate(work, rows[chosen], columns[chosen], entries[chosen])


def _implied_free(
    work: Workspace, rows: Indices, columns: Indices, entries: Vector
) -> tuple[Mask, Indices]:
    """The columns whose bounds follow from these entries' rows, and a row for each bound."""
    ends = entries * work.lower[columns], entries * work.upper[columns]
    least, most = np.minimum(*ends), np.maximum(*ends)
    below, infinite_below = work.signed_A.least_in_parts(work.lower, work.upper)
    above, infinite_above = work.signed_A.least_in_parts(work.upper, work.lower)
    capped = _is_capped(rows, least, most, work.b - below, infinite_below)
    floored = _is_capped(rows, -most, -least, above - work.b, infinite_above)

    witnesses = np.full((2, len(work.c)), _NO_ROW)
    for implied, on_upper in ((capped, entries > 0), (floored, entries < 0)):
        found = implied.nonzero()[0]
        witnesses[on_upper[found].astype(np.intp), columns[found]] = rows[found]
    absent = np.isinf([work.lower, work.upper])
    witnesses[absent] = _NO_ROW
    return (absent | (witnesses != _NO_ROW)).all(axis=0), witnesses


def _is_capped(rows: Indices, least: Vector, most: Vector, room: Vector, infinite: Vector) -> Mask:
    """Whether a term stays below `most` even when all the other terms of its row are least.

    `room` is b less the finite ones among the least terms, and `infinite` counts the rest.
    """
    own_infinite = least == -np.inf
    highest = room[rows] + np.where(own_infinite, 0.0, least)
    return (infinite[rows] == own_infinite) & (highest <= most)


def _independent(work: Workspace, columns: Indices, needed: Indices) -> Mask:
    """Columns that can go together: none is in a row that another needs. The later one wins."""
    wanted = needed != _NO_ROW
    rows, owners = needed[wanted], wanted.nonzero()[1]
    block = work.At.take(columns)
    members = block.entry_rows()
    last_member, last_owner = np.full((2, len(work.b)), -1)
    np.maximum.at(last_member, block.indices, members)
    np.maximum.at(last_owner, rows, owners)
    stays = np.ones(len(columns), dtype=bool)
    stays[owners[last_member[rows] > owners]] = False
    stays[members[last_owner[block.indices] > members]] = False
    return stays
