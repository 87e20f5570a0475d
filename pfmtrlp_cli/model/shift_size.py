"""Whether a repair is small beside the model's own numbers, as a repair of noise is."""

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.farkas import farkas_terms
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.products import row_sums
from pfmtrlp_cli.model.units import natural_units

# Noise of 1e-5 on NETLIB reaches 3e-5 by either measure, and models that are at fault start near
# 0.2. This lies halfway between.
LARGE_SHIFT = 3e-3
# A right-hand side within this many shifts of zero may be nothing but noise.
_NOISE_IN_SHIFTS = 100


def relative_shift(
    problem: Problem, shift: Vector, x: Vector | None, farkas: Vector | None
) -> float:
    """The larger of the two measures below, as far as x and the Farkas vector are at hand."""
    return max(
        0.0 if x is None else _beside_the_rows(problem, shift, x),
        0.0 if farkas is None else _beside_the_conflict(problem, shift, farkas),
    )


def large_shift(share: float) -> str:
    percent = float(f"{100 * share:.2g}")
    return (
        f"the shift amounts to {percent:g}% of the model's own numbers, "
        "which points to a fault in the model and not to noise"
    )


def _beside_the_rows(problem: Problem, shift: Vector, x: Vector) -> float:
    """The largest shift over the largest sum of a row's terms, with the rows in like units."""
    units = natural_units(problem.A)[0]
    move, size = largest(shift / units), largest(row_sums(problem.A, x)[1] / units)
    return move / max(size, move) if move else 0.0


def _beside_the_conflict(problem: Problem, shift: Vector, farkas: Vector) -> float:
    """By what share of themselves the right-hand sides and bounds in the proof disagree.

    This sees a trace nutrient or a big-M row, where a tiny shift makes up for a large fault.
    """
    weights, bounds = farkas_terms(problem, farkas)
    bounds[np.isinf(bounds)] = 0.0
    terms, m = weights * bounds, len(shift)
    size = np.abs(terms).sum()
    noise = terms[:m][np.abs(bounds[:m]) <= _NOISE_IN_SHIFTS * largest(shift)]
    return float((terms.sum() - np.abs(noise).sum()) / size) if size else 0.0
