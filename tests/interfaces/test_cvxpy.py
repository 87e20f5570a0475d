from dataclasses import replace

import numpy as np
import pytest

from pfmtrlp_cli.interfaces import RepairWarning
from tests.interfaces import models
from tests.support import tool

cp = tool("cvxpy")
ours = tool("pfmtrlp_cli.interfaces.cvxpy")
pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")


def built(problem):
    x, constraints = cp.Variable(len(problem.c), bounds=[problem.lower, problem.upper]), []
    for a, lower, upper in models.rows(problem):
        row = np.array(a) @ x
        if lower == upper:
            constraints.append(row == lower)
        else:
            constraints += [row >= lower] if lower > -np.inf else []
            constraints += [row <= upper] if upper < np.inf else []
    sense = cp.Maximize if problem.maximize else cp.Minimize
    return cp.Problem(sense(problem.c @ x + problem.offset), constraints)


def answer(problem, solver):
    problem.solve(solver=solver)
    duals = [np.ravel(constraint.dual_value) for constraint in problem.constraints]
    return np.concatenate([[problem.value], problem.variables()[0].value.ravel(), *duals])


@pytest.mark.parametrize("seed", range(6))
def test_values_and_duals_are_those_of_highs(seed):
    found, expected = (answer(built(models.mixed(seed)), s) for s in (ours.PFMTRLP(), "HIGHS"))
    np.testing.assert_allclose(found, expected, atol=1e-7)


def test_matrix_constraints_and_norms():
    def problem():
        X, target = cp.Variable((2, 3)), np.arange(6.0).reshape(2, 3)
        cost = cp.norm1(X - target) + cp.sum(cp.multiply(target / 7, X))
        return cp.Problem(cp.Minimize(cost), [target + 1 + target[::-1] <= X])

    np.testing.assert_allclose(answer(problem(), ours.PFMTRLP()), answer(problem(), "HIGHS"))


@pytest.mark.parametrize("model", [models.INFEASIBLE, models.UNBOUNDED])
def test_statuses_are_those_of_clarabel(model):
    found, expected = built(model), built(model)
    assert found.solve(solver=ours.PFMTRLP()) == expected.solve(solver="CLARABEL")
    assert found.status == expected.status


def test_a_repair_warns_and_gives_its_shifts_by_constraint():
    problem = built(models.NOISY)
    with pytest.warns(RepairWarning):
        problem.solve(solver=ours.PFMTRLP())
    assert problem.status == "optimal_inaccurate"
    shifts = ours.shifts(problem)
    assert [shifts[each] for each in problem.constraints] == pytest.approx(models.SHIFTS, rel=0.05)
    problem.solve(solver=ours.PFMTRLP(), max_shift=0)
    assert (problem.status, ours.shifts(problem)) == ("infeasible", {})


@pytest.mark.parametrize("attribute", [{"nonneg": True}, {"bounds": [0, 1]}])
def test_a_bound_never_moves(attribute):
    x = cp.Variable(2, **attribute)
    with pytest.warns(RepairWarning):
        cp.Problem(cp.Minimize(x[1]), [x[0] == -2e-5, x[1] == 1]).solve(
            solver=ours.PFMTRLP(max_shift=1e-3)
        )
    assert x.value[0] >= 0


def test_a_model_without_constraints():
    problem = built(replace(models.meters(0), row_lower=[-np.inf] * 3, row_upper=[np.inf] * 3))
    assert problem.solve(solver=ours.PFMTRLP()) == 0


def test_what_is_no_linear_program_is_refused():
    x, k = cp.Variable(), cp.Variable(integer=True)
    for objective in cp.square(x), cp.abs(k - 0.5):
        with pytest.raises(cp.SolverError):
            cp.Problem(cp.Minimize(objective)).solve(solver=ours.PFMTRLP())
