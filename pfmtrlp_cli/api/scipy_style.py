"""A `linprog` with the arguments and the result of SciPy's."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, OptimizeResult, OptimizeWarning

from pfmtrlp_cli.api.solving import Result, solve
from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.model.arrays import Sparse, Vector
from pfmtrlp_cli.model.problem import Problem, as_floats, checked_matrix, checked_vector
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.solvers.registry import BUILT_IN, DEFAULT_SOLVER

_SCIPY_METHODS = ("highs", "highs-ds", "highs-ipm", "interior-point", "revised simplex", "simplex")
_OPTIONS = {"maxiter": "max_iter"} | {name: name for name in ("tol", "time_limit", "max_shift")}
_NUMERICAL_TROUBLE = 4
_OUTCOMES = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.REPAIRED: (0, "No x fits b. Solved for the nearest b that fits; see row_shift."),
    Status.ITERATION_LIMIT: (1, "Iteration limit reached."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.INFEASIBLE: (2, "The problem is infeasible, and no b within max_shift fits."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
}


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
    mean PFMTRLP+. The options are maxiter, tol, time_limit and max_shift.
    """
    if integrality is not None and as_floats("integrality", integrality).any():
        raise InputError("integrality: only continuous variables are supported")
    if callback is not None:
        raise InputError("callback is not supported")
    name = DEFAULT_SOLVER if str(method).lower() in _SCIPY_METHODS else str(method).lower()
    if name not in BUILT_IN:
        raise InputError(f"unknown method {method!r}; use one of {', '.join(BUILT_IN)}")
    settings: dict[str, Any] = {"max_shift": max_shift, "crossover": crossover}
    settings |= _settings(options or {}, x0)

    costs = _vector("c", c)
    upper_rows, upper_rhs = _rows("ub", A_ub, b_ub, len(costs))
    equal_rows, equal_rhs = _rows("eq", A_eq, b_eq, len(costs))
    lower, upper = _bounds(bounds, len(costs))
    problem = Problem(
        A=sparse.vstack([upper_rows, equal_rows]),
        c=costs,
        row_lower=np.concatenate([np.full(len(upper_rhs), -np.inf), equal_rhs]),
        row_upper=np.concatenate([upper_rhs, equal_rhs]),
        lower=lower,
        upper=upper,
    )
    return _as_scipy(problem, solve(problem, name, **settings), len(upper_rhs))


def _settings(options: Mapping[str, Any], x0: object) -> dict[str, Any]:
    unused = [name for name in options if name not in _OPTIONS and options[name] is not False]
    if unused := unused + ["x0"] * (x0 is not None):
        warnings.warn(f"ignored: {', '.join(unused)}", OptimizeWarning, stacklevel=3)
    settings = {_OPTIONS[name]: value for name, value in options.items() if name in _OPTIONS}
    if np.array_equal(settings.get("time_limit", 0), np.inf):
        del settings["time_limit"]
    return settings


def _vector(label: str, value: object) -> Vector:
    """SciPy takes a row, a column or a scalar for a vector."""
    return np.atleast_1d(as_floats(label, value).squeeze())


def _rows(kind: str, A: Any, b: object, n: int) -> tuple[Sparse, Vector]:
    rhs = np.zeros(0) if b is None else _vector(f"b_{kind}", b)
    if A is None or (not sparse.issparse(A) and as_floats(f"A_{kind}", A).size == 0):
        A = sparse.csc_array((0, n))
    matrix = checked_matrix(f"A_{kind}", A)
    if matrix.shape[1] != n:
        raise InputError(f"A_{kind} has {matrix.shape[1]} columns, but c has {n} entries")
    return matrix, checked_vector(f"b_{kind}", rhs, matrix.shape[0], finite=kind == "eq")


def _bounds(bounds: Any, n: int) -> tuple[Vector, Vector]:
    if isinstance(bounds, Bounds):
        bounds = np.column_stack([bounds.lb, bounds.ub])
    try:
        pairs = np.atleast_2d(np.array(() if bounds is None else bounds, dtype=object))
    except ValueError:
        pairs = np.zeros((0, 0, 0))
    if pairs.shape == (1, 0):
        pairs = np.array([[0, None]])
    if pairs.shape not in ((1, 2), (n, 2)):
        raise InputError(f"bounds must be one (min, max) pair, or {n} of them")
    ends = as_floats("bounds", np.where(np.equal(pairs, np.array(None)), [-np.inf, np.inf], pairs))
    if np.isnan(ends).any():
        raise InputError("bounds contains NaN; write None for a missing bound")
    lower, upper = np.broadcast_to(ends, (n, 2)).T
    return lower, upper


def _as_scipy(problem: Problem, result: Result, inequalities: int) -> Any:
    code, message = _OUTCOMES.get(result.status, (_NUMERICAL_TROUBLE, "The solver failed."))
    if code == 0 and not result.verified:
        code, message = _NUMERICAL_TROUBLE, "The answer fails verification."
    x, y = (None, None) if result.status is Status.UNBOUNDED else (result.x, result.y)
    moves = np.zeros(problem.A.shape[0]) if result.row_shift is None else result.row_shift
    parts: dict[str, tuple[Any, Any]] = dict.fromkeys(
        ("ineqlin", "eqlin", "lower", "upper"), (None, None)
    )
    if x is not None and y is not None:
        residual, reduced_cost = problem.row_upper - problem.A @ x, problem.c - problem.A.T @ y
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
        shift=result.shift or 0.0,
        row_shift=moves,
        **{name: OptimizeResult(residual=r, marginals=m) for name, (r, m) in parts.items()},
    )
