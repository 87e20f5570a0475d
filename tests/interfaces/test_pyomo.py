import numpy as np
import pytest

from pfmtrlp_cli import InputError
from pfmtrlp_cli.interfaces import RepairWarning
from tests.interfaces import models
from tests.interfaces.models import dot, finite
from tests.support import tool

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
