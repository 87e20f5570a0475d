import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.interfaces.cobra import to_problem
from tests.support import tool

cobra = tool("cobra")


@pytest.fixture
def model():
    return cobra.io.load_model("textbook")  # it comes with COBRApy


@pytest.mark.parametrize("solver", ["glpk", "glpk_exact", "hybrid", "scipy"])
def test_each_solver_gives_the_stoichiometric_matrix(model, solver):
    if solver not in cobra.util.solvers:
        pytest.skip(f"COBRApy has no {solver}")
    model.solver = solver
    model.remove_reactions(["PFK"])
    model.add_metabolites([cobra.Metabolite("unused")])
    model.reactions.PGI.add_metabolites({"atp_c": 0.1})
    expected = cobra.util.create_stoichiometric_matrix(model)
    np.testing.assert_array_equal(to_problem(model).A.toarray(), expected)
    model.add_cons_vars(model.problem.Constraint(model.reactions.PGI.reverse_variable, ub=1))
    with pytest.raises(lp.InputError, match="more than the net flux of PGI"):
        to_problem(model)


def test_no_expression_is_built_for_a_row(model, monkeypatch):
    monkeypatch.setattr(model.problem.Constraint, "_get_expression", pytest.fail)
    assert to_problem(model).A.shape == (72, 95)


def assert_agrees_with_glpk(model):
    problem = to_problem(model)
    result, expected = lp.solve(problem), model.optimize()
    assert (result.status, result.verified) == (expected.status, True)
    assert result.objective == pytest.approx(expected.objective_value, abs=1e-8)
    return problem, result, expected


def test_fluxes_and_prices_go_by_the_models_ids(model):
    problem, result, expected = assert_agrees_with_glpk(model)
    assert problem.column_names == tuple(expected.fluxes.index)
    assert problem.row_names == tuple(expected.shadow_prices.index)
    assert result.x[problem.column_names.index("PGI")] == pytest.approx(expected.fluxes["PGI"])
    price = result.y[problem.row_names.index("glc__D_e")]
    assert price == pytest.approx(expected.shadow_prices["glc__D_e"])


def test_added_variables_ranges_and_a_constant_are_kept(model):
    pgi, spare = model.reactions.PGI.flux_expression, model.problem.Variable("spare", ub=3)
    model.add_cons_vars([spare, model.problem.Constraint(pgi + spare, lb=1, ub=2, name="band")])
    model.reactions.Biomass_Ecoli_core.bounds = 0.5, 0.5
    model.objective = model.problem.Objective(2 * (pgi + 3.5) + spare, direction="min")
    assert assert_agrees_with_glpk(model)[0].row_names[-1] == "band"


def test_a_cell_that_cannot_live_is_infeasible(model):
    model.reactions.EX_glc__D_e.lower_bound = 0
    model.slim_optimize()
    assert lp.solve(to_problem(model)).status == model.solver.status == "infeasible"


def test_open_exchanges_are_unbounded(model):
    for reaction in model.reactions:
        reaction.bounds = -float("inf"), float("inf")
    model.slim_optimize()
    assert lp.solve(to_problem(model)).status == model.solver.status == "unbounded"


def test_an_objective_on_absolute_fluxes_is_refused(model):
    cobra.flux_analysis.parsimonious.add_pfba(model)
    with pytest.raises(lp.InputError, match="more than the net flux"):
        to_problem(model)


def test_a_bound_on_the_solvers_own_variable_counts(model):
    model.reactions.PGI.forward_variable.ub = 1
    assert assert_agrees_with_glpk(model)[1].objective < 0.87
