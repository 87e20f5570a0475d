"""A `linprog` with the arguments and the result of SciPy's."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeResult, OptimizeWarning

from pfmtrlp_cli.api.scipy_arguments import bounds_of, costs_of, rows_of, settings_of
from pfmtrlp_cli.api.solving import Result, solve
from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import INFINITY, Problem, as_floats
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.solvers.registry import BUILT_IN, DEFAULT_SOLVER

_CONTINUOUS_METHODS = "highs-ds", "highs-ipm", "interior-point", "revised simplex", "simplex"
_SCIPY_METHODS = "highs", *_CONTINUOUS_METHODS
_NUMERICAL_TROUBLE = 4
_OUTCOMES = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.REPAIRED: (0, "No x fits b. Solved for the nearest b that fits; see row_shift."),
    Status.ITERATION_LIMIT: (1, "Iteration limit reached."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.INFEASIBLE: (2, "The problem is infeasible, and no b within max_shift fits."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
}
# SciPy has no status for this, and the repair gave no optimum. What is true of b itself counts.
_UNBOUNDED_AFTER_REPAIR = 2, "The problem is infeasible."


class _UnsupportedError(InputError, NotImplementedError):
    """SciPy raises NotImplementedError for a callback."""


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = DEFAULT_SOLVER,
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
    *,
    max_shift: float | None = None,
    crossover: bool = True,
) -> Any:
    """Minimise c @ x with A_ub @ x ≤ b_ub, A_eq @ x = b_eq and the bounds.

    Returns SciPy's OptimizeResult, with `shift` (the largest move of a right-hand side) and
    `row_shift` (each move: the rows of A_ub, then those of A_eq). SciPy's names for `method` all
    mean PFMTRLP+. The options that count are maxiter, tol, time_limit and max_shift.
    """
    method = str(method).lower()
    name = DEFAULT_SOLVER if method in _SCIPY_METHODS else method
    if name not in BUILT_IN:
        raise InputError(f"unknown method {method!r}; use one of {', '.join(BUILT_IN)}")
    settings, complaints = settings_of(options or {})
    for complaint in complaints + _ignored(method, x0, integrality, callback):
        warnings.warn(complaint, OptimizeWarning, stacklevel=2)

    costs = costs_of(c)
    upper_rows, upper_rhs = rows_of("ub", A_ub, b_ub, len(costs))
    equal_rows, equal_rhs = rows_of("eq", A_eq, b_eq, len(costs))
    lower, upper = bounds_of(bounds, len(costs))
    unreachable = _unreachable(lower, upper, upper_rhs)
    if unreachable:  # a Problem cannot hold it, but bounds that cross are infeasible too
        lower, upper, upper_rhs = (
            np.ones_like(lower),
            np.zeros_like(upper),
            np.zeros_like(upper_rhs),
        )
    problem = Problem(
        A=sparse.vstack([upper_rows, equal_rows]),
        c=costs,
        row_lower=np.concatenate([np.full(len(upper_rhs), -np.inf), equal_rhs]),
        row_upper=np.concatenate([upper_rhs, equal_rhs]),
        lower=lower,
        upper=upper,
    )
    settings = {"max_shift": max_shift, "crossover": crossover} | settings
    result = solve(problem, name, **settings)
    if unreachable:
        result = replace(result, message=f"No number meets {unreachable}.")
    answer = _as_scipy(problem, result, len(upper_rhs))
    if (options or {}).get("disp") is True:
        print(answer.message)
    return answer


def _unreachable(lower: Vector, upper: Vector, upper_rhs: Vector) -> str:
    """The first bound that no number meets, such as (inf, inf). Empty if there is none."""
    flags = {"bounds": (lower >= INFINITY) | (upper <= -INFINITY), "b_ub": upper_rhs <= -INFINITY}
    return next((f"{name}[{found.argmax()}]" for name, found in flags.items() if found.any()), "")


def _ignored(method: str, x0: object, integrality: object, callback: object) -> list[str]:
    """What SciPy ignores with a warning. What it would obey is refused."""
    is_integer = integrality is not None and as_floats("integrality", integrality).any()
    if is_integer and method not in _CONTINUOUS_METHODS:
        raise _UnsupportedError("integrality: only continuous variables are supported")
    if callback is not None:
        raise _UnsupportedError("callback is not supported")
    ignored = ["x0 is used only when method is SciPy's own 'revised simplex'"] * (x0 is not None)
    return ignored + [f"method {method!r} ignores integrality"] * bool(is_integer)


def _as_scipy(problem: Problem, result: Result, inequalities: int) -> Any:
    code, message = _OUTCOMES.get(result.status, (_NUMERICAL_TROUBLE, "The solver failed."))
    if code == 0 and not result.verified:
        code, message = _NUMERICAL_TROUBLE, "The answer fails verification."
    if result.status is Status.UNBOUNDED and result.repair_certificate is not None:
        code, message = _UNBOUNDED_AFTER_REPAIR
    x, y = (None, None) if result.status is Status.UNBOUNDED else (result.x, result.y)
    moves = np.zeros(problem.A.shape[0]) if result.row_shift is None else result.row_shift
    parts: dict[str, tuple[Any, Any]] = dict.fromkeys(
        ("ineqlin", "eqlin", "lower", "upper"), (None, None)
    )
    activity, reduced_cost = result.row_activity, result.reduced_cost
    if x is not None and y is not None and activity is not None and reduced_cost is not None:
        residual = problem.row_upper - activity
        parts = {
            "ineqlin": (residual[:inequalities], y[:inequalities]),
            "eqlin": (residual[inequalities:], y[inequalities:]),
            "lower": (x - problem.lower, np.maximum(reduced_cost, 0) * np.isfinite(problem.lower)),
            "upper": (problem.upper - x, np.minimum(reduced_cost, 0) * np.isfinite(problem.upper)),
        }
    return OptimizeResult(
        x=x,
        fun=None if x is None else result.objective,
        slack=parts["ineqlin"][0],
        con=parts["eqlin"][0],
        success=code == 0,
        status=code,
        message=" ".join(filter(None, [message, result.message, *result.warnings])),
        nit=result.iterations,
        crossover_nit=result.crossover_iterations or 0,
        **({} if x is None else {"mip_node_count": 0, "mip_dual_bound": 0.0, "mip_gap": 0.0}),
        shift=result.shift or 0.0,
        row_shift=moves,
        **{name: OptimizeResult(residual=r, marginals=m) for name, (r, m) in parts.items()},
    )
