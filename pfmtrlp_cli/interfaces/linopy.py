"""A solver for linopy, and so for PyPSA: `solve(model)`."""

from collections import Counter
from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
from linopy import Model, constants
from scipy import sparse

from pfmtrlp_cli.api import InputError, Problem, Result, Status
from pfmtrlp_cli.interfaces._shared import outcome, solve_and_warn, verdict
from pfmtrlp_cli.model.arrays import Indices, Vector

__all__ = ["solve"]

# linopy's status and termination condition. Its users take "ok" to mean that there is a solution.
_STATUSES = {
    Status.OPTIMAL: ("ok", "optimal"),
    Status.REPAIRED: ("ok", "imprecise"),
    Status.INFEASIBLE: ("warning", "infeasible"),
    Status.UNBOUNDED: ("warning", "unbounded"),
    Status.ITERATION_LIMIT: ("aborted", "iteration_limit"),
    Status.TIME_LIMIT: ("aborted", "time_limit"),
}
_FAILED = "error", "internal_solver_error"
# Arguments of `pfmtrlp_cli.solve` that the other tools have no place for.
_ARGUMENTS = "start", "measured", "max_sigmas"


def solve(model: Any, **options: Any) -> Result:
    """Solve with the options of `pfmtrlp_cli.solve`, and store the solution and duals in the model.

    The result is in the order of `model.matrices`, and in the model's own units. Rows and columns
    are named as linopy prints them: `balance[north, 3]`.
    """
    _check(model)
    arguments = {name: options.pop(name) for name in _ARGUMENTS if name in options}
    linear = _Linear(model)
    result = solve_and_warn(linear.problem(), options, "the result's row_shift", **arguments)
    status = constants.Status.process(*_STATUSES.get(outcome(result), _FAILED))
    status.legacy_status = verdict(result)
    solution = linear.solution(result) if result.success else constants.Solution()
    model.reset_solution()
    model.solver = None  # or linopy would answer questions from an earlier solver's model
    model.assign_result(constants.Result(status, solution, solver_name="pfmtrlp"))
    return result


def _check(model: Any) -> None:
    if not isinstance(model, Model):
        kind = type(model).__name__
        hint = "; network.optimize.create_model() makes one" if kind == "Network" else ""
        raise InputError(f"solve takes a linopy Model, not {kind}{hint}")
    if model.is_quadratic:
        raise InputError("the objective is not linear")
    for name in (*model.binaries, *model.integers, *model.semi_continuous):
        raise InputError(f"{name} is not continuous; relax it")
    for name in (*model.variables.sos, *model.indicator_constraints):
        raise InputError(f"{name} has an SOS or indicator constraint, which is not linear")
    for name, variable in model.variables.items():
        if ((variable.lower.isnull() | variable.upper.isnull()) & variable.mask).any():
            raise InputError(f"a bound of {name} is NaN")


class _Linear:
    """A model's matrices, and the factors by which its `scaling` arguments have multiplied them."""

    def __init__(self, model: Any) -> None:
        self._model, self._matrices = model, _fresh_matrices(model)
        factors = np.ones(_label_count(model.constraints))
        for _, constraint in model.constraints.items():
            factors[slice(*constraint.range)] = constraint.scaling.values.ravel()
        self._row_factors = factors[self._matrices.clabels]
        self._column_factors = self._matrices.var_scaling

    def problem(self) -> Problem:
        model, matrices = self._model, self._matrices
        rows, columns = self._row_factors, self._column_factors
        A = sparse.coo_array((0, len(columns)) if matrices.A is None else matrices.A)
        values = np.where(np.isnan(A.data), 0, A.data)  # NaN is linopy's mark for a missing term
        A.data = values * columns[A.col] / rows[A.row]
        b = matrices.b / rows
        return Problem(
            A=A,
            c=matrices.c * columns / model.objective.scaling,
            row_lower=np.where(matrices.sense == "<", -np.inf, b),
            row_upper=np.where(matrices.sense == ">", np.inf, b),
            lower=matrices.lb / columns,
            upper=matrices.ub / columns,
            maximize=model.sense == "max",
            row_names=_names(model.constraints, matrices.clabels),
            column_names=_names(model.variables, matrices.vlabels),
        )

    def solution(self, result: Any) -> Any:
        """Scaled again, since linopy takes it to be."""
        model, matrices, factor = self._model, self._matrices, self._model.objective.scaling
        x, y = result.x * self._column_factors, result.y * factor / self._row_factors
        return constants.Solution(
            primal=_by_label(x, matrices.vlabels, model.variables),
            dual=_by_label(y, matrices.clabels, model.constraints),
            objective=result.objective * factor,
        )


def _fresh_matrices(model: Any) -> Any:
    """linopy caches the rows' labels, and does not notice when its own solve drops some rows."""
    cache = model.constraints.label_index
    cache.invalidate()
    matrices = model.matrices
    cache.invalidate()
    return matrices


def _label_count(arrays: Any) -> int:
    return max((array.range[1] for _, array in arrays.items()), default=0)


def _by_label(values: Vector, labels: Indices, arrays: Any) -> Vector:
    spread = np.full(_label_count(arrays), np.nan)
    spread[labels] = values
    return spread


def _names(arrays: Any, labels: Indices) -> tuple[str, ...]:
    """Where coordinates repeat, the label tells them apart."""
    by_label: dict[int, str] = {}
    for name, array in arrays.items():
        grid = array.labels
        by_label.update(zip(grid.values.ravel().tolist(), _entries(name, grid), strict=True))
    named = [(by_label[label], label) for label in labels.tolist()]
    counts = Counter(name for name, _ in named)
    return tuple(name if counts[name] == 1 else f"{name}#{label}" for name, label in named)


def _entries(name: str, grid: Any) -> Iterable[str]:
    def word(key: object) -> str:
        return f"({', '.join(map(str, key))})" if isinstance(key, tuple) else str(key)

    axes = [map(word, grid.get_index(dimension)) for dimension in grid.dims]
    return (f"{name}[{', '.join(place)}]" for place in product(*axes)) if axes else [name]
