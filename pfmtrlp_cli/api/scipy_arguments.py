"""The arguments of SciPy's `linprog`, read as SciPy reads them."""

import math
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.model.arrays import Sparse, Vector
from pfmtrlp_cli.model.problem import as_floats, checked_matrix, checked_vector

_OUR_OPTIONS = "tol", "max_shift"
_SHORTEST_TIME = 1e-9
_STRATEGIES = "dantzig", "devex", "steepest", "steepest-devex"


class _NotNumbersError(InputError, TypeError):
    """SciPy raises TypeError for these."""


def _is_size(value: Any) -> bool:
    return isinstance(value, Real) and float(value) >= 0


# SciPy's options, and what it takes for each. Only the first two have an effect here.
_SCIPY_OPTIONS: dict[str, Callable[[Any], bool]] = {
    "maxiter": lambda value: isinstance(value, Integral) and _is_size(value),
    "time_limit": _is_size,
    "disp": lambda value: value in (False, True),
    "presolve": lambda value: value in (False, True),
    "primal_feasibility_tolerance": _is_size,
    "dual_feasibility_tolerance": _is_size,
    "ipm_optimality_tolerance": _is_size,
    "simplex_dual_edge_weight_strategy": lambda value: value in _STRATEGIES,
    "mip_rel_gap": _is_size,
    "mip_max_nodes": _is_size,
}


def settings_of(options: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The keywords for `solve`, and a complaint about each option that is left out."""
    settings, complaints = {}, []
    for name, value in options.items():
        if name not in (*_OUR_OPTIONS, *_SCIPY_OPTIONS):
            complaints.append(f"Unrecognized options detected: {{{name!r}: {value!r}}}, ignored")
        elif value is None:
            continue
        elif name in _OUR_OPTIONS:
            settings[name] = value
        elif not _SCIPY_OPTIONS[name](value):
            complaints.append(f"Invalid option value: {name}={value!r}, ignored")
        elif name == "maxiter":
            settings["max_iter"] = max(value, 1)
        elif name == "time_limit" and value < math.inf:
            settings[name] = max(value, _SHORTEST_TIME)
    return settings, complaints


def costs_of(c: object) -> Vector:
    if c is None:
        raise _NotNumbersError("c is missing")
    costs = _vector("c", c)
    if not costs.size:
        raise InputError("c is empty")
    return checked_vector("c", costs, costs.size)


def rows_of(kind: str, A: Any, b: object, n: int) -> tuple[Sparse, Vector]:
    rhs = np.zeros(0) if b is None else _vector(f"b_{kind}", b)
    if A is None or (not sparse.issparse(A) and _numbers(f"A_{kind}", A).size == 0):
        A = sparse.csc_array((0, n))
    matrix = checked_matrix(f"A_{kind}", A)
    if matrix.shape[1] != n:
        raise InputError(f"A_{kind} has {matrix.shape[1]} columns, but c has {n} entries")
    return matrix, checked_vector(f"b_{kind}", rhs, matrix.shape[0], finite=kind == "eq")


def bounds_of(bounds: Any, n: int) -> tuple[Vector, Vector]:
    """None and NaN both mean no bound."""
    if isinstance(bounds, Bounds):
        bounds = np.column_stack([bounds.lb, bounds.ub])
    pairs = np.atleast_2d(_numbers("bounds", () if bounds is None else bounds))
    if pairs.shape == (1, 0):
        pairs = np.array([[0, np.inf]])
    if pairs.shape == (2, 1):
        pairs = pairs.T
    if pairs.shape not in ((1, 2), (n, 2)):
        raise InputError(f"bounds must be one (min, max) pair, or {n} of them")
    lower, upper = np.broadcast_to(np.where(np.isnan(pairs), [-np.inf, np.inf], pairs), (n, 2)).T
    return lower, upper


def _vector(label: str, value: object) -> Vector:
    """SciPy takes a row, a column or a scalar for a vector."""
    return np.atleast_1d(_numbers(label, value).squeeze())


def _numbers(label: str, value: object) -> Vector:
    try:
        return as_floats(label, value)
    except InputError as error:
        raise _NotNumbersError(str(error)) from None
