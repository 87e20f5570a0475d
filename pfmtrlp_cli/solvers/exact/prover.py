"""From an answer in floating point to the truth in fractions, which may have another status."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from pfmtrlp_cli.model.exact import Proof, Rationals, decimal
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.exact import simplex
from pfmtrlp_cli.solvers.exact.basis import Basis
from pfmtrlp_cli.solvers.exact.certificates import farkas_near, ray_near
from pfmtrlp_cli.solvers.exact.effort import Effort
from pfmtrlp_cli.solvers.exact.repair import least_repair, repair_near
from pfmtrlp_cli.solvers.exact.start import basis_near, fits


@np.errstate(all="ignore")  # the answer may hold any numbers
def prove(problem: Problem, solution: Solution, effort: Effort, max_shift: float = 0.0) -> Proof:
    """Raises OutOfTimeError at the deadline. Where no x fits b, it may move by `max_shift`."""
    if problem.has_crossed_bounds:
        return Proof(status=Status.INFEASIBLE, farkas=Rationals([0] * problem.A.shape[0]))
    hint, limit = solution.farkas, decimal(max_shift)
    if hint is None and solution.shift is not None:
        hint = -solution.shift  # the Farkas vector of a least repair
    farkas = None if hint is None else farkas_near(problem, hint, effort)
    if farkas and solution.status is Status.INFEASIBLE:
        return Proof(status=Status.INFEASIBLE, farkas=farkas)

    hint = solution.certificate if solution.status is Status.UNBOUNDED else None
    if hint is None or (ray := ray_near(problem, hint, effort)) is None:
        return _settle(basis_near(problem, solution, effort), solution, farkas, limit)
    costless = replace(problem, c=np.zeros_like(problem.c))
    point = _settle(basis_near(costless, solution, effort), solution, farkas, limit)
    return point if point.x is None else replace(point, status=Status.UNBOUNDED, y=None, ray=ray)


def _settle(basis: Basis, solution: Solution, farkas: Rationals | None, limit: Fraction) -> Proof:
    """The answer for b if it fits, or else for the solution's own repair, or else for the least."""
    if farkas is None:
        proof = simplex.solve(basis)
        if proof.farkas is None or solution.status is Status.INFEASIBLE:
            return proof
        return least_repair(basis, proof.farkas, limit)
    shift, near = solution.shift, None
    if shift is not None and fits(shift, basis.lp.rows):
        near = repair_near(basis, [decimal(move) for move in shift], farkas, limit)
    return near or least_repair(basis, farkas, limit)
