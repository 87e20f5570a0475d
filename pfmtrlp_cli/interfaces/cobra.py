"""A `Problem` from a COBRApy model, for `solve` with measured fluxes."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from pfmtrlp_cli.api import InputError, Problem
from pfmtrlp_cli.interfaces._shared import Ends, Terms, assemble

__all__ = ["to_problem"]


def to_problem(model: Any) -> Problem:
    """A column for each reaction's net flux and a row for each metabolite, named by their ids.

    Variables and constraints that were added to the model come after those.
    """
    reactions = list(model.reactions)
    reverse = {reaction.reverse_id: reaction.id for reaction in reactions}
    forward = {name: back for back, name in reverse.items()}
    added = [v for v in model.variables if v.name not in forward and v.name not in reverse]
    for variable in added:
        if variable.type != "continuous":
            raise InputError(f"{variable.name} is not continuous")
    places = {name: j for j, name in enumerate([*forward, *(v.name for v in added)])}

    def net(by_name: Mapping[str, float], label: str) -> Terms:
        for name in (reverse.get(name, name) for name in by_name):
            if name in forward and by_name.get(name, 0) != -by_name.get(forward[name], 0):
                raise InputError(f"{label} depends on more than the net flux of {name}")
        return {places[name]: value for name, value in by_name.items() if name in places}

    rows = [model.constraints[metabolite.id] for metabolite in model.metabolites]
    rows += [each for each in model.constraints if each.name not in model.metabolites]
    by_name, offset = _linear(model.objective, "the objective")
    costs, matrix = net(by_name, "the objective"), _coefficients(model.solver)
    return assemble(
        [(net(matrix[row.name], row.name), (row.lb, row.ub)) for row in rows],
        costs,
        [_net_bounds(reaction) for reaction in reactions] + [(v.lb, v.ub) for v in added],
        offset=offset,
        maximize=model.objective.direction == "max",
        name=model.id or "model",
        row_names=tuple(constraint.name for constraint in rows),
        column_names=tuple(places),
    )


def _coefficients(solver: Any) -> Mapping[str, Mapping[str, float]]:
    """By the names of constraint and variable.

    They come from the solver's own matrix where we know it, as optlang is slow to make expressions.
    """
    interface = solver.interface.__name__.removeprefix("optlang.")
    if interface in ("glpk_interface", "glpk_exact_interface"):
        return _from_glpk(solver.problem)
    if interface == "hybrid_interface":
        rows: dict[str, dict[str, float]] = defaultdict(dict)
        for (row, column), value in solver.problem.constraint_coefs.items():
            rows[row][column] = float(value)
        return rows
    return {row.name: _linear(row, row.name)[0] for row in solver.constraints}


def _from_glpk(problem: Any) -> dict[str, dict[str, float]]:
    """GLPK counts from one."""
    import swiglpk as glpk  # it comes with COBRApy

    m, n = glpk.glp_get_num_rows(problem), glpk.glp_get_num_cols(problem)
    names = {j: glpk.glp_get_col_name(problem, j) for j in range(1, n + 1)}
    columns, values = glpk.intArray(n + 1), glpk.doubleArray(n + 1)

    def row(i: int) -> dict[str, float]:
        count = glpk.glp_get_mat_row(problem, i, columns, values)
        return {names[columns[k]]: values[k] for k in range(1, count + 1)}

    return {glpk.glp_get_row_name(problem, i): row(i) for i in range(1, m + 1)}


def _linear(owner: Any, label: str) -> tuple[dict[str, float], float]:
    """The coefficients of a constraint or an objective by variable, and its constant."""
    if not owner.is_Linear:
        raise InputError(f"{label} is not linear")
    terms = owner.expression.expand().as_coefficients_dict().items()
    constant = sum(float(term * value) for term, value in terms if not term.is_Symbol)
    return {term.name: float(value) for term, value in terms if term.is_Symbol}, constant


def _net_bounds(reaction: Any) -> Ends:
    """From the solver's two variables, on which a user may have set bounds directly."""

    def less(one: float | None, other: float | None) -> float | None:
        return None if one is None or other is None else one - other

    forward, reverse = reaction.forward_variable, reaction.reverse_variable
    return less(forward.lb, reverse.ub), less(forward.ub, reverse.lb)
