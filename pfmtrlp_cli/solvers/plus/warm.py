"""Going on from the answer to a problem with other costs or bounds.

Only an optimum is taken from here. Any other outcome is left to a cold solve.
"""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.core.lp import Place
from pfmtrlp_cli.model.arrays import Places, Vector, largest
from pfmtrlp_cli.model.rounding import ROUNDING
from pfmtrlp_cli.model.sensitivity import Basis
from pfmtrlp_cli.model.shift_size import LARGE_SHIFT, relative_shift
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.model.start import Start
from pfmtrlp_cli.solvers.plus.pipeline import Pipeline
from pfmtrlp_cli.solvers.plus.proofs import least_distance
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide

# An earlier repair is kept while it is at most this many times as far as b must move.
_STILL_NEAR = 1.05
_PLACES = {
    "basic": Place.BASIC,
    "lower": Place.AT_LOWER,
    "fixed": Place.AT_LOWER,
    "upper": Place.AT_UPPER,
    "free": Place.AT_ZERO,
}
_BYTES = {word: place % 256 for word, place in _PLACES.items()}


def from_start(pipeline: Pipeline, start: Start) -> Solution | None:
    """None if the start is of no use."""
    problem, shift, farkas = pipeline.problem, start.shift, start.farkas
    least = 0.0 if farkas is None else least_distance(problem, farkas, ROUNDING)
    if shift is None or not least:
        solution = pipeline.resume(places_of(start.basis), RightHandSide(problem))
        return solution if solution and solution.status is Status.OPTIMAL else None
    if pipeline.settings.norm != 2 or not _is_allowed(pipeline, shift, least):
        return None
    rhs = RightHandSide(problem, shift, limit=pipeline.settings.max_shift)
    solution = pipeline.resume(places_of(start.basis), rhs)
    if not (solution and solution.status is Status.REPAIRED and solution.shift is not None):
        return None
    is_large = relative_shift(problem, solution.shift, solution.x, farkas) > LARGE_SHIFT
    if is_large and not pipeline.settings.allow_large_shift:
        return None
    is_allowed = _is_allowed(pipeline, solution.shift, least)
    return replace(solution, repair_certificate=farkas) if is_allowed else None


def places_of(basis: Basis) -> Places:
    return np.frombuffer(bytes(map(_BYTES.__getitem__, basis.columns + basis.rows)), np.int8)


def _is_allowed(pipeline: Pipeline, shift: Vector, least: float) -> bool:
    is_near = np.linalg.norm(shift) <= _STILL_NEAR * least
    return bool(is_near) and largest(shift) <= pipeline.settings.max_shift
