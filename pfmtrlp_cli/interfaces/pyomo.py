"""A solver for Pyomo: `PFMTRLP().solve(model)`, or `SolverFactory("pfmtrlp")` after this import."""

from typing import Any, Self

import pyomo.environ as pyo
from pyomo.common.collections import Bunch, ComponentMap
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition
from pyomo.repn import generate_standard_repn

from pfmtrlp_cli.api import InputError, Result, Status
from pfmtrlp_cli.interfaces._shared import (
    Ends,
    Terms,
    assemble,
    moved_rows,
    outcome,
    solve_and_warn,
)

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
# Keywords for solvers that go through files, or start from a point.
_FOR_OTHERS = "symbolic_solver_labels", "keepfiles", "logfile", "report_timing", "warmstart"
_NOT_LINEAR = {"SOSConstraint", "Disjunct", "Disjunction", "LogicalConstraint", "Complementarity"}


class PFMTRLP:
    """Takes the options of `pfmtrlp_cli.solve`. Fills the suffixes `dual` and `rc`."""

    def __init__(self, options: dict[str, Any] | None = None, **more: Any) -> None:
        self.options = Bunch(**(options or {}), **more)
        self.result: Result | None = None
        self.shifts = ComponentMap()
        """How far each constraint's bounds moved in the last solve."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def solve(
        self,
        model: Any,
        *,
        options: dict[str, Any] | None = None,
        timelimit: float | None = None,
        load_solutions: bool = True,
        tee: bool = False,
        **others: Any,
    ) -> Any:
        linear = _Linear(model)
        settings = {"time_limit": timelimit, **self.options, **(options or {})}
        settings |= {name: value for name, value in others.items() if name not in _FOR_OTHERS}
        self.result = result = solve_and_warn(linear.problem, settings, "the solver's shifts")
        self.shifts = ComponentMap(moved_rows(result, linear.constraints))
        results = SolverResults()
        summary = results.solver
        summary.name, summary.message = "pfmtrlp", result.message or str(result.status)
        summary.status, summary.termination_condition = _STATUSES.get(outcome(result), _FAILED)
        if tee:
            print(f"PFMTRLP+: {result.status}, objective {result.objective}")
        if result.success:
            results.problem.lower_bound = results.problem.upper_bound = result.objective
            if load_solutions:
                _load(model, result, linear)
            else:
                _add_solution(results, result, linear)
        return results


class _Linear:
    """A model's active part. A fixed variable counts as a constant."""

    def __init__(self, model: Any) -> None:
        if not (hasattr(model, "is_constructed") and model.is_constructed()):
            raise InputError("solve takes a ConcreteModel, a block or an AbstractModel's instance")
        for kind in {ctype.__name__ for ctype in model.collect_ctypes(active=True)} & _NOT_LINEAR:
            raise InputError(f"the model has a {kind}; only linear programs can be solved")
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise InputError("the model has more than one active objective")
        self.places = ComponentMap()
        self.constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        costs, offset = self._terms(objectives[0], objectives[0].expr) if objectives else ({}, 0.0)
        rows = [self._row(constraint) for constraint in self.constraints]
        for variable in self.places:
            if not variable.is_continuous():
                raise InputError(f"{variable.name} is not continuous; relax or fix it")
        self.problem = assemble(
            rows,
            costs,
            [variable.bounds for variable in self.places],
            offset=offset,
            maximize=bool(objectives) and objectives[0].sense == pyo.maximize,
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


def _load(model: Any, result: Any, linear: _Linear) -> None:
    for variable, value in zip(linear.places, result.x.tolist(), strict=True):
        variable.set_value(value, skip_validation=True)
    prices = {"dual": (linear.constraints, result.y), "rc": (linear.places, result.reduced_cost)}
    for name, suffix in active_import_suffix_generator(model):
        if name in prices:
            suffix.clear()
            suffix.update(zip(prices[name][0], prices[name][1].tolist(), strict=True))


def _add_solution(results: Any, result: Any, linear: _Linear) -> None:
    solution, symbols = Solution(), pyo.SymbolMap()
    solution.status = SolutionStatus.feasible if result.shift else SolutionStatus.optimal
    columns = zip(linear.places, result.x.tolist(), result.reduced_cost.tolist(), strict=True)
    for variable, value, reduced_cost in columns:
        solution.variable[symbols.getSymbol(variable, str)] = {"Value": value, "Rc": reduced_cost}
    for constraint, price in zip(linear.constraints, result.y.tolist(), strict=True):
        solution.constraint[symbols.getSymbol(constraint, str)] = {"Dual": price}
    solution._cuid = False  # the keys are symbols
    results.solution.insert(solution)
    results._smap = symbols


pyo.SolverFactory.register("pfmtrlp", doc="PFMTRLP+, which repairs noisy right-hand sides")(PFMTRLP)
