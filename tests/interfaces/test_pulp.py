from pathlib import Path

import numpy as np
import pytest

from pfmtrlp_cli.interfaces import RepairWarning
from tests.interfaces import models
from tests.interfaces.models import dot, finite
from tests.support import tool

pulp = tool("pulp")
PFMTRLP = tool("pfmtrlp_cli.interfaces.pulp").PFMTRLP
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def built(problem, category="Continuous"):
    model = pulp.LpProblem("test", pulp.LpMaximize if problem.maximize else pulp.LpMinimize)
    ends = enumerate(zip(problem.lower, problem.upper, strict=True))
    x = [pulp.LpVariable(f"x{j}", finite(low), finite(high), category) for j, (low, high) in ends]
    model += dot(problem.c, x) + problem.offset
    for i, (a, lower, upper) in enumerate(models.rows(problem)):
        if lower == upper:
            model += dot(a, x) == lower, f"row{i}"
            continue
        if lower > -np.inf:
            model += dot(a, x) >= lower
        if upper < np.inf:
            model += dot(a, x) <= upper
    return model


def answer(model, solver):
    numbers = [model.solve(solver), model.sol_status, pulp.value(model.objective)]
    numbers += [value for x in model.variables() for value in (x.varValue, x.dj)]
    return numbers + [value for row in model.constraints.values() for value in (row.pi, row.slack)]


@pytest.mark.parametrize("seed", range(6))
def test_values_duals_and_slacks_are_those_of_cbc(seed):
    solvers = PFMTRLP(), pulp.PULP_CBC_CMD(msg=False)
    found, expected = (answer(built(models.mixed(seed)), solver) for solver in solvers)
    np.testing.assert_allclose(found, expected, atol=1e-5)


@pytest.mark.parametrize("model", [models.INFEASIBLE, models.UNBOUNDED])
def test_statuses_are_those_of_cbc(model):
    assert built(model).solve(PFMTRLP()) == built(model).solve(pulp.PULP_CBC_CMD(msg=False)) < 0


def test_a_repair_warns_and_gives_its_shifts_by_name():
    model, solver = built(models.NOISY), PFMTRLP()
    with pytest.warns(RepairWarning):
        model.solve(solver)
    assert pulp.LpSolution[model.sol_status] == "Solution Found"
    assert [solver.shifts[f"row{i}"] for i in range(3)] == pytest.approx(models.SHIFTS, rel=0.05)
    assert model.solve(PFMTRLP(max_shift=0, keepFiles=False).copy()) == pulp.LpStatusInfeasible


def test_a_model_without_an_objective():
    model = built(models.meters(0))
    model.objective = None
    assert model.solve(PFMTRLP()) == pulp.LpStatusOptimal


def test_integers_are_relaxed_only_on_request():
    with pytest.raises(pulp.PulpSolverError, match="mip=False"):
        built(models.meters(0), "Integer").solve(PFMTRLP())
    assert built(models.meters(0), "Integer").solve(PFMTRLP(mip=False)) == pulp.LpStatusOptimal


def test_a_solver_is_found_by_name_and_comes_back_from_json():
    assert "PFMTRLP" in pulp.listSolvers()
    pulp.getSolver("PFMTRLP", timeLimit=5, max_shift=0).toJson("solver.json")
    solver = pulp.getSolverFromJson("solver.json")
    assert (type(solver), solver.timeLimit) == (PFMTRLP, 5)
    assert built(models.NOISY).solve(solver) == pulp.LpStatusInfeasible


def test_a_repeated_name_is_pulps_own_error():
    model = pulp.LpProblem()
    model += pulp.LpVariable("x", 0, 1) + pulp.LpVariable("x", 0, 1)
    with pytest.raises(pulp.PulpError, match="Repeated variable names"):
        model.solve(PFMTRLP())


def test_the_log_is_shown_and_written(capsys):
    built(models.meters(0)).solve(PFMTRLP(msg=True, logPath="solve.log"))
    log = Path("solve.log").read_text()
    assert log == capsys.readouterr().out
    assert log.startswith("PFMTRLP+: optimal\nObjective: 5.0\n")


def test_a_warm_start_goes_on_from_the_last_basis():
    model, solver = built(models.mixed(0)), PFMTRLP(warmStart=True)
    model.solve(solver)
    model.sense = pulp.LpMaximize
    found = answer(model, solver)
    assert models.went_on_from_a_start(solver.result)
    np.testing.assert_allclose(found, answer(model, PFMTRLP()), atol=1e-9)


def test_a_model_that_is_unbounded_only_after_a_repair_is_infeasible():
    model = built(models.NOISY_WITH_A_RAY)
    with pytest.warns(RepairWarning, match="unbounded only after a repair"):
        assert model.solve(PFMTRLP()) == pulp.LpStatusInfeasible
