"""PIQP, with a Hessian of zero."""

import numpy as np
import piqp
from scipy import sparse

from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status

_STATUSES = {
    piqp.PIQP_SOLVED: Status.OPTIMAL,
    piqp.PIQP_PRIMAL_INFEASIBLE: Status.INFEASIBLE,
    piqp.PIQP_DUAL_INFEASIBLE: Status.UNBOUNDED,
    piqp.PIQP_MAX_ITER_REACHED: Status.ITERATION_LIMIT,
}


def solve(problem: Problem, settings: Settings) -> Solution:
    """PIQP has no time limit of its own: the worker process enforces one."""
    solver = piqp.SparseSolver()
    solver.settings.max_iter = settings.max_iter or solver.settings.max_iter
    if settings.tol is not None:
        solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = settings.tol

    A, low, high = sparse.csr_matrix(problem.A), problem.row_lower, problem.row_upper
    equal = low == high
    limited = ~equal & (np.isfinite(low) | np.isfinite(high))
    solver.setup(
        sparse.csc_matrix((len(problem.c),) * 2),
        problem.sense * problem.c,
        *(A[equal].tocsc(), low[equal]),
        *(A[limited].tocsc(), low[limited], high[limited]),
        *(problem.lower, problem.upper),
    )
    status, result = _STATUSES.get(solver.solve(), Status.STALLED), solver.result
    if status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return Solution(status=status, iterations=result.info.iter)
    y = np.zeros(len(low))
    y[equal], y[limited] = -result.y, result.z_l - result.z_u
    return Solution(
        status=status, x=result.x.copy(), y=problem.sense * y, iterations=result.info.iter
    )
