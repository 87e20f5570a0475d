"""The search for the readings that are to blame: leave out the worst, and test the others again.

If P projects onto the conditions and u is the shift in sigmas, leaving out reading i lowers χ² by
uᵢ² / Pᵢᵢ. That is exact as long as the same bounds bind.
"""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
from scipy.special import chdtrc

from pfmtrlp_cli.model.arrays import Sparse, Vector
from pfmtrlp_cli.model.diagnosis import SIGNIFICANCE, Suspect
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.solvers.plus.reconcile import Reconciled
from pfmtrlp_cli.solvers.readings.conditions import Projection, active_bounds, conditions_of

Refit = Callable[[Readings, float], object]
"""Finds the least χ² anew, as a `Reconciled` if it can. Past the given χ², it may break off."""

# The readings are ranked by an estimate of Pᵢᵢ, which is then computed exactly for this many.
_LEADERS = 32
# Among so few readings, one less can change which bounds bind. So the repair is done again
# without each of the first few leaders.
_FEW_READINGS, _REFITS = 100, 8
# A reading with less than this on P's diagonal is checked by nothing.
_UNCHECKED = 1e-10
# Two readings cannot be told apart if leaving out either has the same effect, to this share.
_SAME = 1e-7
# Beyond this many, the sigmas or the model are at fault, and not single meters.
_MOST_SUSPECTS = 10


def p_value(chi_square: float, freedom: int) -> float:
    return float(chdtrc(freedom, chi_square)) if freedom else 1.0


def find_outliers(
    readings: Readings, u: Vector, conditions: Sparse, refit: Refit
) -> tuple[Suspect, ...]:
    """The readings that stand out. If χ² is too large, the worst one is named in any case."""
    is_too_large = p_value(float(u @ u), conditions.shape[0]) < SIGNIFICANCE
    search = _with_these_bounds(readings, u, conditions, name_one=is_too_large)
    found = tuple(islice(search, _MOST_SUSPECTS))
    if found and is_too_large and len(u) <= _FEW_READINGS:
        search = _by_refitting(readings, u, conditions, refit, found[0])
        return tuple(islice(search, _MOST_SUSPECTS)) or found
    return found


def _with_these_bounds(
    readings: Readings, u: Vector, conditions: Sparse, name_one: bool
) -> Iterator[Suspect]:
    if not (conditions.shape[0] and u.any()):
        return
    projection = Projection(conditions)
    checked = np.count_nonzero(projection.estimated_diagonal() > _UNCHECKED)
    while leaders := _leaders(projection, u):
        drop, worst = leaders[0]
        if not (name_one or checked * p_value(drop, 1) < SIGNIFICANCE):  # Bonferroni's test
            return
        before = projection.estimated_diagonal()
        u, name_one = projection.leave_out(worst, u), False
        # What cannot be told from the worst reading is checked by nothing once that is left out.
        alike = (before > _UNCHECKED) & (projection.estimated_diagonal() <= _SAME * before)
        yield Suspect(tuple(readings.names[k] for k in np.flatnonzero(alike)), drop)


def _by_refitting(
    readings: Readings, u: Vector, conditions: Sparse, refit: Refit, predicted: Suspect
) -> Iterator[Suspect]:
    """Find the worst reading by repairing again without each leader. Nothing if a repair fails.

    `predicted` is the suspect by the formula. Those of its names that are not tried stay with it.
    """
    trials, chi_square = {}, float(u @ u)
    drops: dict[str, float] = {}
    for _, k in _leaders(Projection(conditions), u)[:_REFITS]:
        rest, name = readings.without([k]), readings.names[k]
        repair = refit(rest, chi_square - (1 - _SAME) * max(drops.values(), default=0.0))
        if not isinstance(repair, Reconciled):
            return
        moved = rest.in_sigmas(repair.shift)
        trials[name], drops[name] = (rest, moved, repair.held), chi_square - float(moved @ moved)
    worst = max(drops, key=drops.__getitem__)
    if worst in predicted.names:
        drops = dict.fromkeys(predicted.names, drops[worst]) | drops
    alike = tuple(
        name for name in readings.names if drops.get(name, 0.0) >= (1 - _SAME) * drops[worst]
    )
    yield Suspect(alike, drops[worst])
    if len(alike) > 1 and alike != predicted.names:
        return  # a tie by chance: the next suspect would depend on which of them is left out
    rest, u, held = trials[worst]
    conditions = conditions_of(rest, active_bounds(rest, u, held))
    yield from _with_these_bounds(rest, u, conditions, name_one=False)


def _leaders(projection: Projection, u: Vector) -> list[tuple[float, int]]:
    """Pairs of the fall of χ² without a reading and that reading's index, largest first."""
    estimate = projection.estimated_diagonal()
    drops = np.where(estimate > _UNCHECKED, u**2 / estimate, 0.0)
    leaders = np.argsort(-drops)[: min(_LEADERS, np.count_nonzero(drops))].tolist()
    return sorted(((float(u[k] ** 2 / projection.column(k)[k]), k) for k in leaders), reverse=True)
