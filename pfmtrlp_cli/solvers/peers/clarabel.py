"""Clarabel, for which every bound is a row of a cone."""

from collections.abc import Sequence

import clarabel
import numpy as np
from scipy import sparse

from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.highs import iteration_limit
from pfmtrlp_cli.solvers.peers.completion import completed
from pfmtrlp_cli.solvers.peers.options import Options, set_attributes
from pfmtrlp_cli.solvers.split_rows import SplitRows

# Clarabel holds residuals against whole norms, and the verifier against each row. At its own 1e-8,
# a quarter of NETLIB's optima fail for that reason alone, and at 1e-12 it starts to stall.
_TOLERANCE = 1e-10
_STATUSES = {
    "Solved": Status.OPTIMAL,
    "AlmostSolved": Status.OPTIMAL,  # short of our tight tolerance, which the verifier may not need
    "PrimalInfeasible": Status.INFEASIBLE,
    "AlmostPrimalInfeasible": Status.INFEASIBLE,
    "DualInfeasible": Status.UNBOUNDED,
    "AlmostDualInfeasible": Status.UNBOUNDED,
    "MaxIterations": Status.ITERATION_LIMIT,
    "MaxTime": Status.TIME_LIMIT,
}


def solve(problem: Problem, settings: Settings) -> Solution:
    return completed(_solve, problem, settings)


def check_options(options: Options, ours: Sequence[str]) -> None:
    set_attributes(clarabel.DefaultSettings(), options, ours)


def _solve(problem: Problem, settings: Settings) -> Solution:
    options = clarabel.DefaultSettings()
    options.verbose, options.max_threads = False, settings.threads
    options.max_iter = iteration_limit(settings) or options.max_iter
    options.time_limit = settings.time_limit or options.time_limit
    options.tol_feas = options.tol_gap_abs = options.tol_gap_rel = settings.tol or _TOLERANCE
    set_attributes(options, settings.options)

    rows, n = SplitRows.of(problem), len(problem.c)
    identity = sparse.eye_array(n, format="csr")
    below, above = np.isfinite(problem.lower), np.isfinite(problem.upper)
    A = sparse.vstack([rows.A_eq, rows.A_ub, -identity[below], identity[above]], format="csc")
    b = np.concatenate([rows.b_eq, rows.b_ub, -problem.lower[below], problem.upper[above]])
    equations = len(rows.b_eq)
    cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(len(b) - equations)]
    no_hessian = sparse.csc_array((n, n))
    result = clarabel.DefaultSolver(
        no_hessian, problem.sense * problem.c, A, b, cones, options
    ).solve()

    status = _STATUSES.get(str(result.status), Status.STALLED)
    prices = -np.asarray(result.z)
    y = rows.prices(prices[:equations], prices[equations : equations + len(rows.b_ub)])
    if status in (Status.INFEASIBLE, Status.UNBOUNDED):
        proof = problem.sense * y if status is Status.INFEASIBLE else result.x
        return Solution(status=status, certificate=proof, iterations=result.iterations)
    return Solution(status=status, x=result.x, y=y, iterations=result.iterations)
