"""A solver for PuLP: `model.solve(PFMTRLP())`, or `getSolver("PFMTRLP")` after this import."""

from pathlib import Path
from typing import Any

import pulp

from pfmtrlp_cli.api import Problem, Result, Status
from pfmtrlp_cli.base.files import write_atomically
from pfmtrlp_cli.interfaces._shared import (
    WarmStart,
    assemble,
    log,
    moved_rows,
    outcome,
    solve_and_warn,
)

__all__ = ["PFMTRLP"]

_STATUSES = {
    Status.OPTIMAL: (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    # PuLP prints this one as "Solution Found", and uses it for any answer short of the optimum.
    Status.REPAIRED: (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible),
    Status.INFEASIBLE: (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    Status.UNBOUNDED: (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}
# Options for solvers that go through files, or branch.
_FOR_OTHERS = "keepFiles", "gapRel", "gapAbs"
_NOT_SOLVED = pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound


class PFMTRLP(pulp.LpSolver):  # type: ignore[misc]
    """Takes the options of `pfmtrlp_cli.solve`. With `mip=False`, integer variables are relaxed."""

    name = "PFMTRLP"

    def __init__(
        self, mip: bool = True, msg: bool = False, timeLimit: float | None = None, **options: Any
    ) -> None:
        ours = {name: value for name, value in options.items() if name not in _FOR_OTHERS}
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **ours)
        self._last = WarmStart()
        self.result: Result | None = None
        self.shifts: dict[str, float] = {}
        """How far each right-hand side moved in the last solve, by the constraint's name."""

    def copy(self) -> "PFMTRLP":
        return PFMTRLP(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def available(self) -> bool:
        return True

    def actualSolve(self, lp: Any, **_: object) -> int:
        if (self.mip and lp.isMIP()) or lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("PFMTRLP solves linear programs; mip=False relaxes integers")
        lp.checkDuplicateVars()
        variables, constraints = lp.variables(), _constraints(lp)
        problem = _problem(lp, variables, constraints)
        options = {"time_limit": self.timeLimit} | self.optionsDict
        start = self._last.get(problem) if options.pop("warmStart", False) else None
        log_path = options.pop("logPath", None)
        self.result = result = solve_and_warn(problem, options, "the solver's shifts", start=start)
        self._last.keep(problem, result)
        if self.msg:
            print(log(result), end="")
        if log_path:
            write_atomically(Path(log_path), log(result))
        self.shifts = dict(moved_rows(result, constraints))

        def each(values: Any, count: int) -> list[float | None]:
            return values.tolist() if result.success else [None] * count

        m, n = problem.A.shape
        columns = zip(variables, each(result.x, n), each(result.reduced_cost, n), strict=True)
        for variable, value, reduced_cost in columns:
            variable.varValue, variable.dj = value, reduced_cost
        rows = zip(
            constraints.values(), each(result.y, m), each(result.row_activity, m), strict=True
        )
        for constraint, price, activity in rows:
            constraint.pi = price
            constraint.slack = None if activity is None else -constraint.constant - activity
        lp.assignStatus(*_STATUSES.get(outcome(result), _NOT_SOLVED))
        return lp.status


def _constraints(lp: Any) -> dict[str, Any]:
    """Recent releases warn when `constraints` is used as a mapping."""
    return dict(lp._constraints if hasattr(lp, "_constraints") else lp.constraints)


def _problem(lp: Any, variables: list[Any], constraints: dict[str, Any]) -> Problem:
    places = {id(variable): j for j, variable in enumerate(variables)}

    def terms(expression: Any) -> dict[int, float]:
        return {places[id(variable)]: value for variable, value in expression.items()}

    return assemble(
        [(terms(row), (row.getLb(), row.getUb())) for row in constraints.values()],
        terms(lp.objective),
        [(variable.lowBound, variable.upBound) for variable in variables],
        offset=lp.objective.constant,
        maximize=lp.sense == pulp.LpMaximize,
        row_names=tuple(constraints),
        column_names=tuple(variable.name for variable in variables),
    )


pulp.apis._all_solvers.append(PFMTRLP)  # PuLP has no call that registers a solver
