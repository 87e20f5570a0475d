"""A `Problem` from a COBRApy model, for `solve` with measured fluxes."""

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

    def linear(owner: Any, label: str) -> tuple[Terms, float]:
        if not owner.is_Linear:
            raise InputError(f"{label} is not linear")
        given = owner.expression.expand().as_coefficients_dict()
        by_name = {term.name: float(value) for term, value in given.items() if term.is_Symbol}
        for name in (reverse.get(name, name) for name in by_name):
            if name in forward and by_name.get(name, 0) != -by_name.get(forward[name], 0):
                raise InputError(f"{label} depends on more than the net flux of {name}")
        terms = {places[name]: value for name, value in by_name.items() if name in places}
        return terms, sum(
            float(term * value) for term, value in given.items() if not term.is_Symbol
        )

    def row(constraint: Any) -> tuple[Terms, Ends]:
        return linear(constraint, constraint.name)[0], (constraint.lb, constraint.ub)

    rows = [model.constraints[metabolite.id] for metabolite in model.metabolites]
    rows += [each for each in model.constraints if each.name not in model.metabolites]
    costs, offset = linear(model.objective, "the objective")
    return assemble(
        [row(constraint) for constraint in rows],
        costs,
        [_net_bounds(reaction) for reaction in reactions] + [(v.lb, v.ub) for v in added],
        offset=offset,
        maximize=model.objective.direction == "max",
        name=model.id or "model",
        row_names=tuple(constraint.name for constraint in rows),
        column_names=tuple(places),
    )


def _net_bounds(reaction: Any) -> Ends:
    """From the solver's two variables, on which a user may have set bounds directly."""

    def less(one: float | None, other: float | None) -> float | None:
        return None if one is None or other is None else one - other

    forward, reverse = reaction.forward_variable, reaction.reverse_variable
    return less(forward.lb, reverse.ub), less(forward.ub, reverse.lb)
