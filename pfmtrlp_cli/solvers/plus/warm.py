"""Going on from the answer to a problem with other costs or bounds.

Only an optimum is taken from here. Any other outcome is left to a cold solve.
"""

from dataclasses import replace
from itertools import chain

import numpy as np

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.core.lp import Place
from pfmtrlp_cli.model.arrays import Places, Vector, largest
from pfmtrlp_cli.model.rounding import ROUNDING
from pfmtrlp_cli.model.sensitivity import Basis
from pfmtrlp_cli.model.shift_size import LARGE_SHIFT, relative_shift
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.model.start import Start
from pfmtrlp_cli.solvers.plus.least_sum import in_few_rows
from pfmtrlp_cli.solvers.plus.pipeline import Pipeline
from pfmtrlp_cli.solvers.plus.proofs import least_distance, least_in_norm
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide

# An earlier repair is kept while it is at most this many times as far as b must move, by norm.
# Shifts in norm 1 are read as the errors themselves, so those must still be right.
_STILL_NEAR = {1: 1 + 1e-6, 2: 1.05}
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
    places = places_of(start.basis)
    if np.count_nonzero(places == Place.BASIC) != len(start.basis.rows):
        return None
    if shift is not None and farkas is not None and least_distance(problem, farkas, ROUNDING):
        return _for_the_same_repair(pipeline, places, shift, farkas)
    solution = pipeline.resume(places, RightHandSide(problem))
    return solution if solution and solution.status is Status.OPTIMAL else None


def places_of(basis: Basis) -> Places:
    words = chain(basis.columns, basis.rows)
    try:
        return np.frombuffer(bytes(map(_BYTES.__getitem__, words)), np.int8)
    except KeyError as error:
        raise InputError(f"a basis has the statuses {', '.join(_PLACES)}, not {error}") from None


def _for_the_same_repair(
    pipeline: Pipeline, places: Places, shift: Vector, farkas: Vector
) -> Solution | None:
    problem, settings = pipeline.problem, pipeline.settings
    norm, limit = settings.norm, settings.max_shift
    longest = _STILL_NEAR[norm] * least_in_norm(problem, farkas, norm)

    def is_allowed(moves: Vector) -> bool:
        return bool(np.linalg.norm(moves, norm) <= longest) and largest(moves) <= limit

    if not is_allowed(shift):
        return None
    rhs = RightHandSide(problem, shift, limit=limit)
    solution = pipeline.resume(places, in_few_rows(problem, shift, limit) if norm == 1 else rhs)
    if not (solution and solution.status is Status.REPAIRED and solution.shift is not None):
        return None
    is_large = relative_shift(problem, solution.shift, solution.x, farkas) > LARGE_SHIFT
    if (is_large and not settings.allow_large_shift) or not is_allowed(solution.shift):
        return None
    return replace(solution, repair_certificate=farkas, norm=norm)
