"""When the data give way: to rounding error, to their own last digits, and in a repair."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, entry_columns, largest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.rounding import ROUNDING
from pfmtrlp_cli.solvers.crossover.basis import SingularError
from pfmtrlp_cli.solvers.crossover.form import Form
from pfmtrlp_cli.solvers.crossover.pivots import Move, Stuck, Unblocked
from pfmtrlp_cli.solvers.crossover.vertex import VISIBLE, Allowance, Vertex

# A repaired b may follow the vertex by this share of its distance from b.
_DRIFT = 0.03
# A reading may follow it by this many sigmas, which χ² does not notice.
_DRIFT_IN_SIGMAS = 1e-8
# The twelve characters of a field in fixed MPS can leave a number wrong by this share.
_LAST_DIGITS = 1e-10


def for_repair(problem: Problem, form: Form, shift: Vector) -> Allowance:
    """Each variable may pass its bounds until it moves the rows by its share of the drift."""
    effects = np.sqrt(np.bincount(entry_columns(problem.A), problem.A.data**2, form.n))
    effects = np.concatenate([np.where(effects > 0, effects, np.inf), np.ones(form.m)])
    each = _DRIFT * np.linalg.norm(shift) / np.sqrt(form.m)
    return replace(Allowance.none(form), leeway=each / effects / form.unit)


def for_readings(form: Form, sigma: Vector) -> Allowance:
    leeway = np.concatenate([np.zeros(form.n), _DRIFT_IN_SIGMAS * sigma])
    return replace(Allowance.none(form), leeway=leeway / form.unit)


def is_last_digits(vertex: Vertex, step: Move | Stuck | Unblocked) -> bool:
    """Whether equations that depend on each other disagree only as written numbers must."""
    if not (isinstance(step, Stuck) and step.is_dependency):
        return False
    rounding = ROUNDING * np.abs(step.y) @ vertex.row_terms
    return bool(rounding < step.excess <= np.abs(step.y) @ last_digits(vertex)[vertex.form.n :])


def last_digits(vertex: Vertex) -> Vector:
    """The leeway for that: small beside each equation's terms, and in the user's units too."""
    form = vertex.form
    terms = np.concatenate([np.zeros(form.n), vertex.row_terms])
    return np.minimum(_LAST_DIGITS * terms, VISIBLE / form.unit) * (form.lower == form.upper)


def absorbing(vertex: Vertex, step: Move | Stuck | Unblocked, give: Vector | None) -> Allowance:
    """The least change to the data that removes a fault which no pivot can.

    Each row or cost takes its share by the size of its terms. A repair moves b straight across
    the hyperplane that y describes, with each row measured in units of its `give`.
    """
    form, allowance = vertex.form, vertex.allowance
    if isinstance(step, Stuck):
        rounding = np.sign(step.y) * vertex.row_terms
        is_rounding = step.excess <= ROUNDING * (rounding @ step.y)
        shares = rounding
        if give is not None and not is_rounding:
            shares = step.y * (give / form.unit[form.n :]) ** 2
        return replace(allowance, rows=allowance.rows - shares * step.excess / (shares @ step.y))
    if isinstance(step, Unblocked):
        shares = np.sign(step.ray) * vertex.column_terms
        costs, unit = shares * step.gain / (shares @ step.ray), form.unit[: form.n]
        if not largest(costs / unit) <= _LAST_DIGITS * largest(form.c / unit):
            raise SingularError  # the gain is real, and the row that ends it is lost in rounding
        return replace(allowance, costs=allowance.costs + costs)
    return allowance
