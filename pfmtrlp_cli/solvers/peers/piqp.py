"""PIQP, with a Hessian of zero."""

from collections.abc import Sequence

import numpy as np
import piqp
from scipy import sparse

from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.highs import iteration_limit
from pfmtrlp_cli.solvers.peers.completion import completed
from pfmtrlp_cli.solvers.peers.options import Options, set_attributes

# Of the settings tried, these get the most of NETLIB past the verifier, in less time than the
# defaults. PIQP's relative test is against whole norms, and the verifier's against each row.
_ABSOLUTE, _RELATIVE = 1e-7, 1e-12
# At its own 1e-4, two thirds of its certificates prove nothing.
_CERTIFICATE = 1e-9
_STATUSES = {
    piqp.PIQP_SOLVED: Status.OPTIMAL,
    piqp.PIQP_PRIMAL_INFEASIBLE: Status.INFEASIBLE,
    piqp.PIQP_DUAL_INFEASIBLE: Status.UNBOUNDED,
    piqp.PIQP_MAX_ITER_REACHED: Status.ITERATION_LIMIT,
}


def solve(problem: Problem, settings: Settings) -> Solution:
    return completed(_solve, problem, settings)


def check_options(options: Options, ours: Sequence[str]) -> None:
    set_attributes(piqp.SparseSolver().settings, options, ours)


def _solve(problem: Problem, settings: Settings) -> Solution:
    """PIQP has no time limit of its own: the worker process enforces one."""
    solver = piqp.SparseSolver()
    options = solver.settings
    options.max_iter = iteration_limit(settings) or options.max_iter
    options.eps_abs, options.eps_rel = settings.tol or _ABSOLUTE, _RELATIVE
    options.eps_duality_gap_abs = settings.tol or options.eps_duality_gap_abs
    options.eps_primal_inf = options.eps_dual_inf = _CERTIFICATE
    set_attributes(options, settings.options)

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
    y = np.zeros(len(low))
    y[equal], y[limited] = -result.y, result.z_l - result.z_u
    if status in (Status.INFEASIBLE, Status.UNBOUNDED):
        proof = y if status is Status.INFEASIBLE else None  # x has run far, but is no ray
        return Solution(status=status, certificate=proof, iterations=result.info.iter)
    return Solution(
        status=status, x=result.x.copy(), y=problem.sense * y, iterations=result.info.iter
    )
