"""The b̂ to report with a solution."""

import numpy as np

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.solvers.plus.phases.answer import violation
from pfmtrlp_cli.solvers.plus.preparation.bounded import BoundedLp

# b̂ may follow x by this share of the repair's distance. What x misses beyond that is an error.
_DRIFT = 0.05
# A row does not move if staying costs less than this share of the tolerance, or than rounding.
_UNNOTICED, _ROUNDING = 1e-3, 1e-10


def settled_shift(
    problem: Problem,
    lp: BoundedLp,
    x: Vector,
    y: Vector,
    repaired: Vector,
    max_shift: float,
    tolerance: float,
) -> Vector | None:
    """b̂ − b for the b̂ that x, with its slacks, really meets. None if no row need move.

    The repair leaves so thin an interior that the solve's last residual is not small beside it.
    But a b̂ that close to the repaired one is as good, so the residual goes into the shift.
    """
    drift = lp.times(x) - lp.b - repaired
    allowed, size = _DRIFT * np.linalg.norm(repaired), np.linalg.norm(drift)
    shift = repaired + (drift if size <= allowed else drift * (allowed / size))
    cost_of_staying = np.maximum(np.abs(violation(problem, x[: len(problem.c)])), np.abs(y * shift))
    shift[cost_of_staying <= max(_UNNOTICED * tolerance, _ROUNDING)] = 0.0
    return np.clip(shift, -max_shift, max_shift) if shift.any() else None
