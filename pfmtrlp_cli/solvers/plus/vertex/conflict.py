"""A small set of rows and bounds that cannot all hold."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.watch import OutOfTimeError
from pfmtrlp_cli.model.farkas import farkas_terms
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Limit
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide
from pfmtrlp_cli.solvers.plus.vertex.simplex import Simplex


def find_conflict(problem: Problem, seconds: float) -> tuple[Limit, ...]:
    """The rows and bounds in a simplex proof of infeasibility. Empty if there is none in time.

    That proof is one row of a tableau, so its members are linearly independent but for one
    relation. Without any one of them the rest can hold: the set is irreducible.
    """
    if problem.has_crossed_bounds:
        return ()
    feasibility = replace(problem, c=np.zeros_like(problem.c))
    simplex = Simplex(feasibility, Scaled(feasibility), Budget(Settings(time_limit=seconds)))
    try:
        farkas = simplex.solve(None, RightHandSide(feasibility)).farkas
    except OutOfTimeError:
        return ()
    if farkas is None:
        return ()
    weights, bounds = farkas_terms(problem, farkas)
    names, m = problem.row_names + problem.column_names, len(farkas)
    is_fixed = problem.is_fixed
    return tuple(
        Limit(
            kind="row" if k < m else "column",
            name=names[k],
            relation="=" if is_fixed[k] else ">=" if weights[k] > 0 else "<=",
            value=float(bounds[k]) + 0.0,
        )
        for k in weights.nonzero()[0]
    )
