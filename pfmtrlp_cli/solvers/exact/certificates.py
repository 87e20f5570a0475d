"""Exact Farkas vectors and rays near those of floating point.

Each is the optimum of an LP that always has one, so the way to an exact optimum serves here too.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.exact import Rationals
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.solvers.exact import simplex
from pfmtrlp_cli.solvers.exact.effort import Effort
from pfmtrlp_cli.solvers.exact.start import fits, fresh_basis

# An entry may grow to this share of the largest. That hardly lengthens the vector, and spares the
# LP the tiny numbers of an interior point.
_LEAST_ROOM = 1e-6


def farkas_near(problem: Problem, hint: Vector, effort: Effort) -> Rationals | None:
    """The Farkas vector of greatest margin with no entry larger than the hint's, if there is one.

    It is the prices of the least violation of the hint's rows, each at the cost of its entry.
    """
    m = problem.A.shape[0]
    if (room := _room(hint, m)) is None:
        return None
    rows = room.nonzero()[0]
    A, identity = problem.A[rows], sparse.eye_array(len(rows))
    used = np.diff(A.tocsc().indptr).nonzero()[0]
    elastic = Problem(
        A=sparse.hstack([A[:, used], identity, -identity]),
        c=np.concatenate([np.zeros(len(used)), room[rows], room[rows]]),
        row_lower=problem.row_lower[rows],
        row_upper=problem.row_upper[rows],
        lower=np.concatenate([problem.lower[used], np.zeros(2 * len(rows))]),
        upper=np.concatenate([problem.upper[used], np.full(2 * len(rows), np.inf)]),
    )
    least = simplex.solve(fresh_basis(elastic, effort))
    if least.x is None or least.y is None or not any(least.x.numerators[len(used) :]):
        return None
    prices = dict(zip(rows.tolist(), least.y.numerators, strict=True))
    return Rationals([prices.get(i, 0) for i in range(m)], least.y.denominator)


def ray_near(problem: Problem, hint: Vector, effort: Effort) -> Rationals | None:
    """The ray of greatest gain with no entry larger than the hint's, if there is one."""
    if (room := _room(hint, len(problem.c))) is None:
        return None
    cone = replace(
        problem,
        row_lower=np.where(np.isfinite(problem.row_lower), 0.0, -np.inf),
        row_upper=np.where(np.isfinite(problem.row_upper), 0.0, np.inf),
        lower=np.where(np.isfinite(problem.lower), 0.0, -room),
        upper=np.where(np.isfinite(problem.upper), 0.0, room),
    )
    basis = fresh_basis(cone, effort)
    ray = simplex.solve(basis).x
    is_gain = ray and sum(c * v for c, v in zip(basis.lp.c, ray.numerators, strict=True))
    return ray if is_gain else None


def _room(hint: Vector, size: int) -> Vector | None:
    if not (fits(hint, size) and hint.any()):
        return None
    return np.where(hint == 0, 0.0, np.maximum(np.abs(hint) / largest(hint), _LEAST_ROOM))
