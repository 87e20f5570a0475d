"""The bounds that hold as equations whatever the readings are, like those of a blocked reaction."""

import numpy as np
from scipy import sparse

from pfmtrlp_cli.linalg.elimination import eliminate
from pfmtrlp_cli.model.arrays import Mask, Sparse
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.units import natural_units
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.pipeline import Pipeline
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide


def implied_equations(
    A: Sparse, is_equation: Mask, tight: Mask, is_at_lower: Mask, budget: Budget
) -> Mask:
    """Those of the tight rows and columns that the equations and the other tight ones keep so."""
    implied = np.zeros_like(tight)
    if not tight.any():
        return implied
    m, (row_units, column_units) = A.shape[0], natural_units(A)
    scaled = sparse.diags_array(1 / row_units) @ A @ sparse.diags_array(column_units)
    balances = sparse.hstack([-sparse.eye_array(m), scaled], format="csr")
    balances = balances[(is_equation | tight)[:m]]
    slacks = balances[:, tight] @ sparse.diags_array(np.where(is_at_lower[tight], 1.0, -1.0))
    others, count = balances[:, ~(is_equation | tight)], slacks.shape[1]
    rounds = eliminate(sparse.hstack([others, slacks]), np.ones(count), budget.watch).last
    if rounds:
        conditions = sparse.vstack([step.rows for step in rounds], format="csr")[:, -count:]
        implied[tight] = _stay_zero(conditions, budget)
    return implied


def _stay_zero(C: Sparse, budget: Budget) -> Mask:
    """The entries that are zero in every s ≥ 0 with Cs = 0. None, if the solve fails.

    Split s into a part of at most one and the rest, and maximise the sum of the first parts. Each
    then is one, unless it must be zero.
    """
    (m, n), settings = C.shape, Settings(crossover=True)
    cone = Problem(
        A=sparse.hstack([C, C]),
        c=np.repeat([-1.0, 0.0], n),
        row_lower=np.zeros(m),
        row_upper=np.zeros(m),
        lower=np.zeros(2 * n),
        upper=np.repeat([1.0, np.inf], n),
    )
    solution = Pipeline(cone, settings, budget.aside()).solve(RightHandSide(cone))
    if solution.x is None or not solution.status.is_solved:
        return np.zeros(n, dtype=bool)
    return np.asarray(solution.x[:n] < 1 / 2)
