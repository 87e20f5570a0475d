"""A basis near an interior point, by HiGHS's crossover."""

from contextlib import suppress

import highspy
import numpy as np

from pfmtrlp_cli.core.lp import Lp, Place
from pfmtrlp_cli.model.arrays import Places, Vector, largest
from pfmtrlp_cli.solvers.highs_library import new_highs, own_scheduler, pass_model

# HiGHS's tolerances are absolute, and must exceed the rounding error of the values.
_LARGEST_VALUE = 1e6
_PLACES = np.array([Place.AT_LOWER, Place.BASIC, Place.AT_UPPER, Place.AT_ZERO, Place.AT_ZERO])


def cross_over(lp: Lp, x: Vector, y: Vector, seconds: float) -> Places | None:
    n, unit = lp.n, max(largest(x) / _LARGEST_VALUE, 1.0)
    lower, upper = lp.lower_bounds / unit, lp.upper_bounds / unit
    v = np.concatenate([x, lp.A.times(x)]) / unit
    d = np.concatenate([lp.c - lp.A.transposed_times(y), y])
    has_rows = (np.isfinite(lower[n:]) | np.isfinite(upper[n:])).any()
    if not (lp.A.entries and has_rows and np.isfinite(v.sum() + d.sum())):
        return None
    limits = dict.fromkeys(("large_matrix_value", "infinite_cost", "infinite_bound"), 1e300)
    highs = new_highs({"threads": 1, "time_limit": seconds, "small_matrix_value": 1e-12} | limits)
    if not pass_model(highs, lp.A.arrays(), lp.c, (lower[:n], upper[:n]), (lower[n:], upper[n:])):
        return None
    v = np.clip(v, lower, upper)
    low, high = d >= v - lower, -d >= upper - v
    v, d = np.where(low, lower, np.where(high, upper, v)), d * (low | high)
    point = highspy.HighsSolution()
    point.col_value, point.row_value = v[:n].tolist(), v[n:].tolist()
    point.col_dual, point.row_dual = d[:n].tolist(), d[n:].tolist()
    point.value_valid = point.dual_valid = True
    with own_scheduler(), suppress(RuntimeError):
        new_highs({"threads": 1}).run()  # crossover crashes unless a run has started the scheduler
        highs.crossover(point)
    if not (basis := highs.getBasis()).valid:
        return None
    return _PLACES[[int(status) for status in basis.col_status + basis.row_status]].astype(np.int8)
