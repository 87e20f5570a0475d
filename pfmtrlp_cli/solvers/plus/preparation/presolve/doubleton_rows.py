"""An equation with two entries gives one column in terms of the other: x_gone = α + β x_kept.

The kept column inherits the other's entries, cost and bounds. An inequality on a single column is
the case in which the slack goes.
"""

import numpy as np

from pfmtrlp_cli.model.arrays import Indices, Mask, Vector
from pfmtrlp_cli.solvers.plus.preparation.presolve.elimination import eliminate, tie_breaker
from pfmtrlp_cli.solvers.plus.preparation.presolve.workspace import (
    CANCELLED,
    ConflictError,
    Workspace,
    one_for_each,
)

# A larger |β| would blow up the errors of x, and a smaller one those of y.
_LARGEST_RATIO = 1e4


def substitute_doubleton_rows(work: Workspace) -> None:
    rows, columns, entries = work.row_entries(work.row_lengths() == 2)
    if not len(rows):
        return
    # The shorter column goes. A strict order among the columns rules out cycles.
    rank = work.At.counts()[columns] + tie_breaker(columns)
    first = np.arange(0, len(rows), 2)
    goes = first + (rank[1::2] < rank[::2])
    stays = 2 * first + 1 - goes
    beta = -entries[stays] / entries[goes]
    stable = (np.abs(np.log10(np.abs(beta))) <= np.log10(_LARGEST_RATIO)).nonzero()[0]
    chosen = stable[_independent(columns[goes[stable]], columns[stays[stable]], len(work.c))]
    if not len(chosen):
        return
    beta, goes = beta[chosen], goes[chosen]
    rows, gone, kept, pivots = rows[goes], columns[goes], columns[stays[chosen]], entries[goes]
    alpha = work.b[rows] / pivots

    leeway = work.slack[rows] / np.abs(beta * pivots)
    sets_lower, sets_upper = _inherit_bounds(work, gone, kept, alpha, beta, leeway)
    eliminate(work, rows, gone, pivots)
    At, c = work.At, work.c
    touched = kept[work.lower[kept] == work.upper[kept]]
    touched = touched[one_for_each(touched, len(c))]
    work.fix(touched, work.lower[touched])

    def undo(x: Vector, y: Vector) -> None:
        """The kept column's reduced cost goes to the column whose bound it presses on."""
        pressure = c[kept] - At.take(kept) @ y
        y[rows] -= np.where(pressure > 0, sets_lower, sets_upper) * pressure / (beta * pivots)

    work.undo.append(undo)


def _independent(gone: Indices, kept: Indices, count: int) -> Mask:
    """Pairs that can be substituted together: a column that goes is in no other pair."""
    is_kept = np.zeros(count, dtype=bool)
    is_kept[kept] = True
    goes = np.zeros(count, dtype=bool)
    goes[gone[~is_kept[gone]]] = True
    return goes[gone] & one_for_each(gone, count)


def _inherit_bounds(
    work: Workspace, gone: Indices, kept: Indices, alpha: Vector, beta: Vector, leeway: Vector
) -> tuple[Mask, Mask]:
    """Tighten the kept columns. Returns the pairs that set their lower and their upper bounds.

    Bounds may cross by `leeway`, which is what the row's slack is worth in the kept column.
    """
    ends = (work.lower[gone] - alpha) / beta, (work.upper[gone] - alpha) / beta
    owners, own_upper = [], work.upper[kept]
    for bounds, offered, tighter in (
        (work.lower, np.minimum(*ends), np.maximum),
        (work.upper, np.maximum(*ends), np.minimum),
    ):
        before = bounds[kept]
        tighter.at(bounds, kept, offered)
        sets = (bounds[kept] == offered) & (offered != before)
        sets[sets] = one_for_each(kept[sets], len(bounds))
        owners.append(sets)
    lower, upper = work.lower[kept], work.upper[kept]
    rounding = CANCELLED * (1 + np.minimum(np.abs(lower), np.abs(upper)))
    if (lower > upper + rounding + leeway).any():
        raise ConflictError
    work.lower[kept] = lower = np.minimum(lower, own_upper)
    work.upper[kept] = np.where(upper - lower < rounding, lower, upper)
    return owners[0], owners[1]
