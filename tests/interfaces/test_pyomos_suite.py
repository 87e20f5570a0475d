"""The linear programs that Pyomo ships to test every solver, with ours."""

import pkgutil

import pytest

from tests.support import program, tool

pyo = tool("pyomo.environ")
tool("pfmtrlp_cli.interfaces.pyomo")
shipped = tool("pyomo.solvers.tests.models.base")
for module in pkgutil.iter_modules(tool("pyomo.solvers.tests.models").__path__):
    tool(f"pyomo.solvers.tests.models.{module.name}")
MODELS = {
    model.__name__: model
    for model in map(shipped.all_models, shipped.all_models())
    if model.description.startswith("LP_") and model.capabilities <= {"linear"}
}


def answer(name, solver, io):
    """Pyomo's wheel lacks the expected results, so another solver gives them."""
    case = MODELS[name]()
    case.generate_model(["dual", "rc"] if "duals" in name else [])  # elsewhere they are not unique
    case.warmstart_model()
    _, results = case.solve(solver, io, {}, {}, True, load_solutions=True)
    found = {"optimal": pyo.check_optimal_termination(results)}
    for variable in case.model.component_data_objects(pyo.Var):
        found |= {variable.name: variable.value, f"{variable.name} is stale": variable.stale}
    for suffix in case.test_suffixes:
        found |= {(suffix, key.name): value for key, value in getattr(case.model, suffix).items()}
    return found if found["optimal"] else {}


@pytest.mark.parametrize("name", MODELS)
def test_values_duals_and_stale_variables_are_those_of_glpk(name):
    program("glpsol")
    assert answer(name, "pfmtrlp", "python") == pytest.approx(answer(name, "glpk", "lp"))
