"""A solver for Pyomo: `PFMTRLP().solve(model)`, or `SolverFactory("pfmtrlp")` after this import."""

import json
import re
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.kernel.block import IBlock
from pyomo.opt import (
    OptSolver,
    Solution,
    SolutionStatus,
    SolverResults,
    SolverStatus,
    TerminationCondition,
)
from pyomo.repn import generate_standard_repn

from pfmtrlp_cli import __version__
from pfmtrlp_cli.api import InputError, Problem, Result, Status
from pfmtrlp_cli.base.errors import quoted
from pfmtrlp_cli.base.files import write_atomically
from pfmtrlp_cli.interfaces._shared import (
    Ends,
    Terms,
    WarmStart,
    assemble,
    log,
    moved_rows,
    outcome,
    solve_and_warn,
    verdict,
)
from pfmtrlp_cli.model.arrays import Vector

__all__ = ["PFMTRLP"]

_STATUSES = {
    Status.OPTIMAL: (SolverStatus.ok, TerminationCondition.optimal),
    Status.REPAIRED: (SolverStatus.warning, TerminationCondition.feasible),
    Status.INFEASIBLE: (SolverStatus.warning, TerminationCondition.infeasible),
    Status.UNBOUNDED: (SolverStatus.warning, TerminationCondition.unbounded),
    Status.ITERATION_LIMIT: (SolverStatus.aborted, TerminationCondition.maxIterations),
    Status.TIME_LIMIT: (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
}
_FAILED = SolverStatus.error, TerminationCondition.solverFailure
# Keywords for solvers that go through files, or run a program.
_FOR_OTHERS = {
    *("solver_io", "executable", "validate", "keepfiles", "solnfile", "report_timing"),
    *("symbolic_solver_labels", "file_determinism", "skip_trivial_constraints", "io_options"),
}
_NOT_LINEAR = {
    *("SOSConstraint", "ISOS", "Disjunct", "Disjunction", "LogicalConstraint", "Complementarity")
}
_SUFFIXES = "dual", "rc", "slack"


class PFMTRLP(OptSolver):  # type: ignore[misc]
    """Takes the options of `pfmtrlp_cli.solve`. Fills the suffixes `dual`, `rc` and `slack`."""

    def __init__(self, options: dict[str, Any] | None = None, **more: Any) -> None:
        super().__init__(type="pfmtrlp", options=_ours({**(options or {}), **more}))
        self._capabilities.linear = True
        self._last = WarmStart()
        self.result: Result | None = None
        self.shifts = ComponentMap()
        """How far each constraint's bounds moved in the last solve."""

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in re.findall(r"\d+", __version__)[:3])

    def warm_start_capable(self) -> bool:
        return True

    def solve(
        self,
        model: Any,
        *,
        options: Mapping[str, Any] | None = None,
        options_string: str | None = None,
        suffixes: Iterable[str] | None = None,
        warmstart: bool = False,
        load_solutions: bool = True,
        tee: bool = False,
        logfile: str | None = None,
        **others: Any,
    ) -> Any:
        """With `warmstart`, the solve goes on from this solver's last basis, if that fits."""
        began = time.perf_counter()
        linear = _Linear(model)
        wanted = _wanted(model, suffixes or ())
        problem = linear.problem
        written = self._options_string_to_dict(options_string or "")
        given = self.options, options or {}, written, others
        settings = {name: value for each in given for name, value in _settings(each).items()}
        start = self._last.get(problem) if warmstart else None
        self.result = result = solve_and_warn(problem, settings, "the solver's shifts", start=start)
        self._last.keep(problem, result)
        self.shifts = ComponentMap(moved_rows(result, linear.constraints))
        if tee:
            print(log(result), end="")
        if logfile:
            write_atomically(Path(logfile), log(result))
        results = _results(result, linear, wanted, time.perf_counter() - began)
        if load_solutions:
            _load(model, results)
        return results


def _wanted(model: Any, patterns: Iterable[str]) -> set[str]:
    """The suffixes that the model declares, and those that the call asks for."""
    wanted = {name for name in _SUFFIXES if hasattr(model, name)}
    for pattern in patterns:
        if not (matches := {name for name in _SUFFIXES if re.match(pattern, name)}):
            raise InputError(f"unknown suffix {quoted(pattern)}; use {', '.join(_SUFFIXES)}")
        wanted |= matches
    return wanted


def _ours(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if name not in _FOR_OTHERS}


def _settings(options: Mapping[str, Any]) -> dict[str, Any]:
    """Under our names, and with values for the text that `pyomo solve` hands on."""

    def parsed(value: Any) -> Any:
        try:
            return json.loads(value.lower()) if isinstance(value, str) else value
        except ValueError:
            return value

    return {
        "time_limit" if name == "timelimit" else name: parsed(value)
        for name, value in _ours(options).items()
        if value is not None
    }


class _Linear:
    """A model's active part. A fixed variable counts as a constant."""

    def __init__(self, model: Any) -> None:
        is_built = hasattr(model, "is_constructed") and model.is_constructed()
        self.is_kernel = isinstance(model, IBlock)
        if not (is_built or self.is_kernel):
            raise InputError("solve takes a ConcreteModel, a block or an AbstractModel's instance")
        for kind in {ctype.__name__ for ctype in model.collect_ctypes(active=True)} & _NOT_LINEAR:
            raise InputError(f"the model has a {kind}; only linear programs can be solved")
        self.objectives = objectives = list(
            model.component_data_objects(pyo.Objective, active=True)
        )
        if len(objectives) > 1:
            raise InputError("the model has more than one active objective")
        self.places = ComponentMap()
        self.constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        # The rows come first, so that a cost that turns zero does not reorder the columns.
        rows = [self._row(constraint) for constraint in self.constraints]
        costs, offset = self._terms(objectives[0], objectives[0].expr) if objectives else ({}, 0.0)
        for variable in self.places:
            if not variable.is_continuous():
                raise InputError(f"{variable.name} is not continuous; relax or fix it")
        self.problem = assemble(
            rows,
            costs,
            [variable.bounds for variable in self.places],
            offset=offset,
            maximize=bool(objectives) and objectives[0].sense == pyo.maximize,
            name=model.name or "model",
            row_names=tuple(constraint.name for constraint in self.constraints),
            column_names=tuple(variable.name for variable in self.places),
        )

    def _row(self, constraint: Any) -> tuple[Terms, Ends]:
        terms, constant = self._terms(constraint, constraint.body)
        lower, upper = (
            end if end is None else end - constant for end in (constraint.lb, constraint.ub)
        )
        return terms, (lower, upper)

    def _terms(self, owner: Any, expression: Any) -> tuple[Terms, float]:
        form, places = generate_standard_repn(expression, quadratic=False), self.places
        if not form.is_linear():
            raise InputError(f"{owner.name} is not linear")
        columns = [places.setdefault(variable, len(places)) for variable in form.linear_vars]
        return dict(zip(columns, form.linear_coefs, strict=True)), form.constant


def _results(result: Result, linear: _Linear, wanted: set[str], seconds: float) -> Any:
    results, problem = SolverResults(), linear.problem
    solver, facts = results.solver, results.problem
    solver.name, solver.message = "pfmtrlp", verdict(result)
    solver.status, solver.termination_condition = _STATUSES.get(outcome(result), _FAILED)
    solver.time = solver.wallclock_time = seconds
    facts.name, facts.sense = problem.name, pyo.maximize if problem.maximize else pyo.minimize
    facts.number_of_constraints, facts.number_of_variables = problem.A.shape
    facts.number_of_objectives, facts.number_of_nonzeros = len(linear.objectives), problem.A.nnz
    if result.success:
        facts.lower_bound = facts.upper_bound = result.objective
        results._smap = pyo.SymbolMap()
        results.solution.insert(_solution(result, linear, wanted, results._smap))
    return results


def _solution(result: Any, linear: _Linear, wanted: set[str], symbols: Any) -> Any:
    solution, problem = Solution(), linear.problem
    is_repaired = result.status is Status.REPAIRED
    solution.status = SolutionStatus.feasible if is_repaired else SolutionStatus.optimal
    solution.gap = 0.0
    if linear.is_kernel:
        solution.symbol_map = symbols
    solution._cuid = False  # the keys are symbols
    for objective in linear.objectives:
        solution.objective[symbols.getSymbol(objective, str)] = {"Value": result.objective}
    symbols.addSymbols(zip(linear.places, problem.column_names, strict=True))
    symbols.addSymbols(zip(linear.constraints, problem.row_names, strict=True))
    columns = problem.column_names, result.x.tolist(), result.reduced_cost.tolist()
    for name, value, reduced_cost in zip(*columns, strict=True):
        # Pyomo's JSON leaves out a zero value, and cannot load an entry with only a reduced cost.
        extra = {"Rc": reduced_cost} if "rc" in wanted else {}
        solution.variable[name] = {"Value": value, **extra}
    rows = problem.row_names, result.y.tolist(), _slacks(problem, result.row_activity).tolist()
    for name, price, slack in zip(*rows, strict=True):
        solution.constraint[name] = {"Dual": price, "Slack": slack}
    return solution


def _slacks(problem: Problem, activity: Vector) -> Vector:
    """The bound less the body, and for a range its farther end, as with Gurobi and CPLEX."""
    below, above = problem.row_lower - activity, problem.row_upper - activity
    takes_upper = np.isinf(below) | (np.isfinite(above) & (above > -below))
    return np.where(takes_upper, above, below)


def _load(model: Any, results: Any) -> None:
    """Moves the solution into the model, from where `store_to` gives it back."""
    if isinstance(model, IBlock):
        if len(results.solution):
            model.load_solution(results.solution(0))
        return
    if not isinstance(model, pyo.Model):  # a block has none of its own
        model.solutions = ModelSolutions(model)
    model.solutions.clear(clear_symbol_maps=False)
    if len(results.solution):
        model.solutions.load_from(results)
        results.solution.clear()


pyo.SolverFactory.register("pfmtrlp", doc="PFMTRLP+, which repairs noisy right-hand sides")(PFMTRLP)
