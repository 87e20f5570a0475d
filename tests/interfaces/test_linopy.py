import re

import numpy as np
import pytest

from pfmtrlp_cli import InputError
from pfmtrlp_cli.interfaces import RepairWarning
from tests.interfaces import models
from tests.support import ROOT, tool

linopy, pd, xr = tool("linopy"), tool("pandas"), tool("xarray")
solve = tool("pfmtrlp_cli.interfaces.linopy").solve
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


def built(problem, scaling=1, freeze=False):
    model, columns = linopy.Model(), [pd.RangeIndex(len(problem.c), name="j")]
    x = model.add_variables(problem.lower, problem.upper, columns, name="x", scaling=scaling)

    def dot(coefficients):
        return (x * xr.DataArray(coefficients, columns)).sum()

    for i, (a, lower, upper) in enumerate(models.rows(problem)):
        sides = {"=": lower} if lower == upper else {">=": lower, "<=": upper}
        for sign, side in sides.items():
            name, factor = f"row{i}{sign}", scaling ** (i + 1)
            model.add_constraints(dot(a), sign, side, name=name, scaling=factor, freeze=freeze)
    model.add_objective(dot(problem.c), sense="max" if problem.maximize else "min")
    model.objective.scaling = 1 / scaling**2
    return model


def with_highs(model):
    return model.solve("highs", io_api="direct", output_flag=False)


def answer(model):
    arrays = [array.solution for _, array in model.variables.items()]
    arrays += [array.dual.where(np.isfinite(array.rhs)) for _, array in model.constraints.items()]
    return np.concatenate([[model.objective.value], *(array.values.ravel() for array in arrays)])


@pytest.mark.parametrize(
    ("seed", "scaling", "freeze"), [(0, 1, False), (1, 1, True), (2, 3, True), (3, 0.5, False)]
)
def test_values_and_duals_are_those_of_highs_in_the_models_own_units(seed, scaling, freeze):
    problem = models.mixed(seed)
    found, expected = built(problem, scaling, freeze), built(problem)
    result = solve(found)
    assert (found.status, found.termination_condition) == with_highs(expected)
    np.testing.assert_allclose(answer(found), answer(expected), atol=1e-7)
    np.testing.assert_allclose(result.x, expected.solution.x, atol=1e-7)
    assert result.objective == pytest.approx(expected.objective.value)


@pytest.mark.parametrize("freeze", [False, True])
def test_masks_missing_terms_and_removed_parts(freeze):
    def model():
        m, grid = linopy.Model(), [pd.Index(["a", "b"], name="site"), pd.RangeIndex(3, name="t")]
        m.add_constraints(m.add_variables(name="gone") >= 1, name="gone")
        mask = xr.DataArray([[True, False, True], [True, True, True]], grid)
        x = m.add_variables(0, 9, grid, name="x", mask=mask)
        need = xr.DataArray([[1, 2, 3], [4, 5, 7]], grid)
        m.add_constraints(x.sum("site") >= need.sum("site"), name="need", freeze=freeze)
        m.add_constraints(x - x.shift(t=1) <= 8.5, name="ramp", mask=mask, freeze=freeze)
        m.add_objective((x * need).sum())
        m.remove_constraints("gone")
        m.remove_variables("gone")
        return m

    found, expected = model(), model()
    solve(found), with_highs(expected)
    np.testing.assert_allclose(answer(found), answer(expected), atol=1e-9)


@pytest.mark.parametrize("problem", [models.INFEASIBLE, models.UNBOUNDED])
def test_statuses_are_those_of_highs(problem):
    model = built(problem)
    solve(model)
    assert (model.status, model.termination_condition) == with_highs(built(problem))


def test_a_repair_warns_and_a_failure_leaves_no_old_solution():
    model = built(models.NOISY, scaling=10)
    with pytest.warns(RepairWarning):
        result = solve(model)
    assert (model.status, model.termination_condition) == ("ok", "imprecise")
    assert result.row_shift == pytest.approx(models.SHIFTS, rel=0.05)
    failures = {"infeasible": {"max_shift": 0}, "time_limit": {"time_limit": 1e-9}}
    for condition, options in failures.items():
        solve(model, **options)
        assert model.termination_condition == condition
        assert model.status != "ok" and np.isnan(model.objective.value)
        assert "solution" not in model.variables["x"].data


def test_a_model_that_is_unbounded_only_after_a_repair_is_infeasible():
    model = built(models.NOISY_WITH_A_RAY)
    with pytest.warns(RepairWarning, match="unbounded only after a repair"):
        solve(model)
    assert model.termination_condition == "infeasible"


def test_a_changed_model_goes_on_from_a_result_and_solvers_can_take_turns():
    model = built(models.mixed(0))
    first = solve(model)
    model.objective.sense = "max"
    result = solve(model, start=first)
    with_highs(model)
    assert models.went_on_from_a_start(result)
    assert [result.objective] * 2 == pytest.approx([model.objective.value, solve(model).objective])


def test_readings_go_by_the_names_that_linopy_prints():
    model = built(models.INFEASIBLE)
    with pytest.warns(RepairWarning):
        solve(model, measured={"row2=": (2.5, 0.2)})
    np.testing.assert_allclose(model.solution.x, [1, 2])


def test_a_model_without_constraints_or_without_an_objective():
    model = linopy.Model()
    x = model.add_variables(1, 2, name="x")
    assert solve(model).objective == 0
    model.add_objective(3 * x)
    assert solve(model).objective == model.objective.value == 3


def test_a_zero_coefficient_does_not_make_a_row_vanish():
    model = linopy.Model()
    model.add_constraints(0 * model.add_variables(name="x") >= 1, name="never")
    assert [limit.name for limit in solve(model).conflict] == ["never"]


def test_a_bound_that_is_missing_names_its_variable():
    model = linopy.Model()
    model.add_variables(0, pd.Series([1, np.nan]), name="output")
    with pytest.raises(InputError, match="a bound of output is NaN"):
        solve(model)


def test_what_is_no_linear_program_is_refused():
    model = built(models.meters(0))
    with pytest.raises(InputError, match="did you mean 'max_shift'"):
        solve(model, maxshift=1)
    with pytest.raises(InputError, match="takes a linopy Model, not str"):
        solve("model.lp")
    x = model.variables["x"]
    model.add_sos_constraints(x, sos_type=1, sos_dim="j")
    with pytest.raises(InputError, match="x has an SOS"):
        solve(model)
    model.add_variables(binary=True, name="on")
    with pytest.raises(InputError, match="on is not continuous"):
        solve(model)
    model.add_objective((x * x).sum(), overwrite=True)
    with pytest.raises(InputError, match="not linear"):
        solve(model)


def network():
    """A ring of three buses with a full line, a battery, and wind to be built."""
    rng, n = np.random.default_rng(0), tool("pypsa").Network()
    n.set_snapshots(pd.date_range("2030-01-01", periods=6, freq="h"))
    n.snapshot_weightings.loc[:, :] = 2.0
    buses = ["north", "east", "south"]
    n.add("Bus", buses)
    n.add("Line", ["NE", "ES", "SN"], bus0=buses, bus1=np.roll(buses, -1), x=0.1, s_nom=37)
    costs = pd.DataFrame(rng.uniform([10, 40, 70], [20, 50, 80], (6, 3)), n.snapshots, buses)
    n.add("Generator", buses, bus=buses, p_nom=100, marginal_cost=costs)
    wind = {"p_nom_extendable": True, "capital_cost": 110, "p_max_pu": rng.random(6)}
    n.add("Generator", "wind", bus="east", marginal_cost=1, **wind)
    losses = {"efficiency_store": 0.9, "standing_loss": 0.01, "marginal_cost": 0.3}
    n.add("StorageUnit", "battery", bus="south", p_nom=11, max_hours=3, **losses)
    n.add("Load", "town", bus="south", p_set=rng.uniform(30, 120, 6))
    return n


def follow_the_recipe(network):
    """The lines of the manual from `create_model` to the first `print`."""
    page = (ROOT / "docs/tools.md").read_text("utf-8")
    recipe = re.search(r"^model = network.optimize.create_model.*?(?=^print)", page, re.S | re.M)
    exec(recipe.group(), names := {"network": network, "solve": solve})
    return names["result"]


def test_pypsa_gets_the_dispatch_and_prices_that_highs_gives_it():
    found, expected = network(), network()
    follow_the_recipe(found)
    expected.optimize(solver_name="highs", include_objective_constant=False, output_flag=False)
    assert found.objective == pytest.approx(expected.objective)
    assert found.buses_t.marginal_price.std(axis=1).max() > 1
    assert found.generators.p_nom_opt["wind"] > 1
    for table in (
        lambda n: n.generators.p_nom_opt,
        lambda n: n.generators_t.p,
        lambda n: n.storage_units_t.state_of_charge,
        lambda n: n.lines_t.p0,
        lambda n: n.buses_t.v_ang,
        lambda n: n.buses_t.marginal_price,
    ):
        assert table(found).size
        np.testing.assert_allclose(table(found), table(expected), atol=1e-7)


def test_a_conflict_in_a_network_names_the_bus_and_the_hour():
    n = network()
    n.loads_t.p_set.iloc[3, 0] = 1000
    with pytest.raises(InputError, match="create_model"):
        solve(n)
    result = follow_the_recipe(n)
    assert (result.status, n.generators_t.p.size) == ("infeasible", 0)
    names = {limit.name for limit in result.conflict}
    assert "Bus-nodal_balance[2030-01-01 03:00:00, south]" in names
    assert "Generator-fix-p-upper[2030-01-01 03:00:00, south]" in names
    assert n.model.termination_condition == with_highs(n.model)[1]
