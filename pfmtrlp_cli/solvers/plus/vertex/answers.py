"""What a vertex says about the problem, in the user's units."""

from dataclasses import dataclass, replace

import numpy as np

from pfmtrlp_cli.core.lp import Place
from pfmtrlp_cli.core.vertex.vertex import Vertex
from pfmtrlp_cli.model.arrays import Mask, Vector, largest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.products import precise_row_sums
from pfmtrlp_cli.model.rounding import ROUNDING
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.plus.proofs import is_ray, least_distance
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide
from pfmtrlp_cli.solvers.plus.vertex.allowances import Allowance
from pfmtrlp_cli.solvers.plus.vertex.pivots import Stuck, Unblocked


@dataclass(frozen=True, eq=False, kw_only=True)
class OutOfPrecision(Solution):
    """Double precision has run out, so that a point far from the optimum can meet every tolerance.

    In a fit, it does so by ignoring a column that is nearly a sum of the others.
    """

    status: Status = Status.STALLED


def optimum(vertex: Vertex, allowance: Allowance, rhs: RightHandSide) -> Solution:
    """It has no basis if a row that may not move is allowed to miss its bounds."""
    x, y, basic = vertex.in_users_units()
    allowed, n = allowance.allowed_violation, len(x)
    if allowed is None:
        return Solution(status=Status.OPTIMAL, x=x, y=y, basis=basic)
    if rhs.shift is None:
        return _in_last_digits(rhs.problem, x, y, basic, allowed[n:] > 0)
    places = vertex.places[n:]
    is_at_upper = (vertex.values == vertex.lp.upper_bounds)[n:]
    shift = rhs.shift_at_vertex(x, (places != Place.BASIC) & (places != Place.AT_ZERO), is_at_upper)
    basis = None if allowed[n:][rhs.row_weights == 0].any() else basic
    return Solution(status=Status.REPAIRED, x=x, y=y, shift=shift, basis=basis)


def _in_last_digits(
    problem: Problem, x: Vector, y: Vector, basic: Mask, may_move: Mask
) -> Solution:
    """Optimal for a b whose equations take up the disagreement between them."""
    activity, terms = precise_row_sums(problem.A, x)
    shift = np.where(may_move, activity - problem.row_lower, 0.0)
    shares = np.where(terms > 0, np.abs(shift) / terms, 0.0)
    shift[shares <= ROUNDING] = 0.0
    note = (
        "dependent rows disagree in their last digits, which counts as rounding: b moves by "
        f"{largest(shift):.1e}, or {largest(shares):.1e} of the terms of a row"
    )
    if not shift.any():
        return Solution(status=Status.OPTIMAL, x=x, y=y, basis=basic)
    return Solution(status=Status.OPTIMAL, x=x, y=y, shift=shift, basis=basic, message=note)


def proof(
    vertex: Vertex, step: Stuck | Unblocked, allowance: Allowance, rhs: RightHandSide
) -> Solution | None:
    """None unless the step proves, exactly, that the problem is infeasible or unbounded."""
    units, n = allowance.units, vertex.lp.n
    if isinstance(step, Stuck):
        farkas = _normalised(step.y / units[n:])
        if least_distance(rhs.problem, farkas, ROUNDING):
            return Solution(status=Status.INFEASIBLE, certificate=farkas)
    elif not vertex.primal_faults:
        ray = _normalised(step.ray * units[:n])
        if is_ray(rhs.problem, ray, ROUNDING):
            start = optimum(vertex, allowance, rhs)
            return replace(start, status=Status.UNBOUNDED, y=None, certificate=ray)
    return None


def _normalised(vector: Vector) -> Vector:
    """With its largest entry between one and two. A power of two rounds nothing."""
    return np.ldexp(vector, 1 - np.frexp(largest(vector))[1]) + 0.0
