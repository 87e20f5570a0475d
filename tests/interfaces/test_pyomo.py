import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from pfmtrlp_cli import InputError
from pfmtrlp_cli.interfaces import RepairWarning
from tests.interfaces import models
from tests.interfaces.models import dot, finite
from tests.support import program, tool

pyo = tool("pyomo.environ")
PFMTRLP = tool("pfmtrlp_cli.interfaces.pyomo").PFMTRLP


def built(problem):
    model, bounds = pyo.ConcreteModel(), list(zip(problem.lower, problem.upper, strict=True))
    model.x = pyo.Var(range(len(bounds)), bounds=lambda _, j: tuple(map(finite, bounds[j])))
    x, sense = list(model.x.values()), pyo.maximize if problem.maximize else pyo.minimize
    model.cost = pyo.Objective(expr=dot(problem.c, x) + problem.offset, sense=sense)
    model.rows = pyo.ConstraintList()
    for a, lower, upper in models.rows(problem):
        model.rows.add((finite(lower + 1), dot(a, x) + 1, finite(upper + 1)))
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return model


def answer(model, name):
    model.x[1].fix(model.x[1].lb)
    pyo.assert_optimal_termination(pyo.SolverFactory(name).solve(model))
    numbers = [pyo.value(model.cost), *(model.dual[row] for row in model.rows.values())]
    return numbers + [n for x in model.x.values() if not x.fixed for n in (x.value, model.rc[x])]


@pytest.mark.parametrize("seed", range(6))
def test_values_and_duals_are_those_of_highs(seed):
    found, expected = (answer(built(models.mixed(seed)), name) for name in ("pfmtrlp", "highs"))
    np.testing.assert_allclose(found, expected, atol=1e-7)


@pytest.mark.parametrize("model", [models.INFEASIBLE, models.UNBOUNDED])
def test_statuses_are_those_of_highs(model):
    expected = pyo.SolverFactory("highs").solve(built(model), load_solutions=False).solver
    found = PFMTRLP().solve(built(model)).solver
    assert found.termination_condition == expected.termination_condition


def test_a_repair_warns_and_gives_its_shifts_by_constraint():
    model, solver = built(models.NOISY), PFMTRLP()
    with pytest.warns(RepairWarning):
        assert not pyo.check_optimal_termination(solver.solve(model))
    shifts = [solver.shifts[row] for row in model.rows.values()]
    assert shifts == pytest.approx(models.SHIFTS, rel=0.05)
    assert model.x[0].value == pytest.approx(1, abs=1e-4)


def test_a_solution_can_be_loaded_later():
    model = built(models.meters(0))
    results = PFMTRLP().solve(model, load_solutions=False)
    assert model.x[1].value is None
    model.solutions.load_from(results)
    assert model.x[1].value == 2


def test_what_is_no_linear_program_is_refused():
    model = built(models.meters(0))
    with pytest.raises(InputError, match="did you mean 'max_shift'"):
        PFMTRLP(maxshift=1).solve(model)
    model.x[0].domain = pyo.Integers
    with pytest.raises(InputError, match=r"x\[0\] is not continuous"):
        PFMTRLP().solve(model)
    model.rows.add(model.x[0] * model.x[1] <= 3)
    with pytest.raises(InputError, match=r"rows\[4\] is not linear"):
        PFMTRLP().solve(model)


def test_a_block_is_solved_and_an_abstract_model_is_not():
    model = pyo.ConcreteModel()
    model.part = pyo.Block()
    model.part.transfer_attributes_from(built(models.meters(0)))
    PFMTRLP().solve(model.part, keepfiles=False, symbolic_solver_labels=True)
    assert model.part.x[1].value == 2
    with pytest.raises(InputError, match="instance"):
        PFMTRLP().solve(pyo.AbstractModel())


SMALL = """
import pyomo.environ as pyo

model = pyo.ConcreteModel()
model.x = pyo.Var(bounds=(0, 3))
model.unused = pyo.Var(initialize=2)
model.cost = pyo.Objective(expr=2 * model.x)
model.floor = pyo.Constraint(expr=model.x >= 1)
"""


def small():
    exec(SMALL, names := {})
    return names["model"]


def test_store_to_and_stale_variables_are_as_with_glpk():
    def stored(name):
        model = small()
        results = pyo.SolverFactory(name, solver_io=None).solve(model, suffixes=["dual"])
        found = [len(results.solution), model.x.stale, model.unused.stale]
        model.solutions.store_to(results)
        solution = results.solution(0)
        values = {name: entry["Value"] for name, entry in solution.variable.items()}
        return [*found, values, solution.objective["cost"], solution.constraint["floor"]["Dual"]]

    program("glpsol")
    assert stored("pfmtrlp") == stored("glpk")


def test_results_that_are_not_loaded_can_be_written_as_json():
    PFMTRLP().solve(small(), load_solutions=False).write(filename="results.json", format="json")
    solution = json.loads(Path("results.json").read_text())["Solution"][1]
    assert solution["Variable"]["x"]["Value"] == 1


def test_a_stored_solution_comes_back_from_a_file():
    solved, other = small(), small()
    for model in solved, other:
        model.idle = pyo.Var(bounds=(0, 1))
        model.cost.expr += model.idle
    results = PFMTRLP().solve(solved)
    solved.solutions.store_to(results)
    results.write(filename="results.json", format="json")
    results = tool("pyomo.opt").SolverResults()
    results.read(filename="results.json", format="json")
    results.solution(0)._cuid = False  # Pyomo's reader does not set it, whatever the solver
    other.solutions.load_from(results)
    assert other.x.value == 1


def test_a_failed_solve_leaves_no_solution_to_store():
    model = small()
    PFMTRLP().solve(model)
    model.x.setub(0)
    results = PFMTRLP().solve(model)
    model.solutions.store_to(results)
    assert len(results.solution) == 0


def test_a_slack_is_the_bound_less_the_body():
    model = small()
    model.cap = pyo.Constraint(expr=2 * model.x + 1 <= 11)
    model.loose = pyo.Constraint(expr=model.x >= -4)
    model.bands = pyo.Constraint([2, 9], rule=lambda m, upper: (-1, m.x, upper))
    model.slack = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    PFMTRLP().solve(model)
    found = {row.name: slack for row, slack in model.slack.items()}
    assert found == {"floor": 0, "cap": 8, "loose": -5, "bands[2]": -2, "bands[9]": 8}
    with pytest.raises(InputError, match="unknown suffix 'iis'"):
        PFMTRLP().solve(model, suffixes=["iis"])


def test_options_come_in_each_of_pyomos_ways():
    def condition(solver, **keywords):
        return solver.solve(built(models.NOISY), **keywords).solver.termination_condition

    assert condition(PFMTRLP(), options_string="max_shift=0 crossover=false") == "infeasible"
    assert condition(PFMTRLP(), options={"max_shift": "0"}, timelimit=None) == "infeasible"
    assert condition(PFMTRLP(), timelimit=1e-9) == "maxTimeLimit"
    with pyo.SolverFactory("pfmtrlp") as solver:
        solver.set_options("max_shift=0")
        with pytest.warns(RepairWarning):
            assert condition(solver, options={"max_shift": 1}) == "feasible"
        assert condition(solver) == "infeasible"


def test_the_solver_describes_itself_and_its_solve(capsys):
    solver = pyo.SolverFactory("pfmtrlp")
    assert solver.available() and solver.license_is_valid() and solver.warm_start_capable()
    assert solver.has_capability("linear") and not solver.has_capability("integer")
    assert solver.version() > (0,)
    results = solver.solve(small(), tee=True, logfile="solve.log")
    assert (results.problem.number_of_constraints, results.problem.upper_bound) == (1, 2)
    assert Path("solve.log").read_text() == capsys.readouterr().out != ""


def test_the_pyomo_command_finds_the_solver_without_an_import():
    Path("small.py").write_text(SMALL)
    main = "from pyomo.scripting.pyomo_main import main; main()"
    arguments = "solve small.py --solver=pfmtrlp --solver-options=max_shift=0 --solver-suffix=dual"
    command = [sys.executable, "-c", main, *arguments.split(), "--json", "--stream-solver"]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    assert "PFMTRLP+: optimal" in ended.stdout, ended
    solution = json.loads(Path("results.json").read_text())["Solution"][1]
    assert (solution["Variable"]["x"]["Value"], solution["Constraint"]["floor"]["Dual"]) == (1, 2)


def test_a_warm_start_goes_on_from_the_last_basis_while_it_fits():
    model, solver = built(models.mixed(0)), PFMTRLP()

    def is_warm(**keywords):
        found = solver.solve(model, **keywords).problem.upper_bound
        assert found == pytest.approx(pyo.SolverFactory("highs").solve(model).problem.upper_bound)
        return models.went_on_from_a_start(solver.result)

    assert not is_warm(warmstart=True)
    model.cost.expr = model.x[3] - model.x[2]
    assert is_warm(warmstart=True)
    assert not is_warm()
    model.rows[3].deactivate()
    assert not is_warm(warmstart=True)


def test_a_model_that_is_unbounded_only_after_a_repair_is_infeasible():
    model = built(models.NOISY_WITH_A_RAY)
    with pytest.warns(RepairWarning, match="unbounded only after a repair"):
        assert PFMTRLP().solve(model).solver.termination_condition == "infeasible"
