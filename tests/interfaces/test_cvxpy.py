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


@pytest.mark.parametrize("sense", [cp.Minimize, cp.Maximize])
def test_the_duals_of_an_infeasible_problem_are_a_farkas_vector(sense):
    x = cp.Variable(2)
    floor, cap, idle = x[1] >= 3, x[1] <= 1, x[0] >= 0
    problem = cp.Problem(sense(x[0]), [floor, cap, idle])
    problem.solve(solver=ours.PFMTRLP())
    assert problem.status == "infeasible"
    assert floor.dual_value > 0
    assert [cap.dual_value, idle.dual_value] == pytest.approx([floor.dual_value, 0])


def sweep(**options):
    """Each solve has a new solver object, as people write it."""
    x, price, need = cp.Variable(3, bounds=[0, 4]), cp.Parameter(), cp.Parameter()
    cost = cp.Minimize(price * x[0] + 2 * x[1] + 3 * x[2])
    problem = cp.Problem(cost, [cp.sum(x) >= need, x[0] - x[1] <= 1])
    for price.value, need.value in (1, 5), (4, 6), (4, 13), (2.5, 9):
        value = problem.solve(solver=ours.PFMTRLP(), **options)
        assert value == pytest.approx(cp.Problem(cost, problem.constraints).solve(solver="HIGHS"))
        yield models.went_on_from_a_start(problem.solver_stats.extra_stats)


def test_a_sweep_goes_on_from_the_last_basis_unless_told_not_to():
    assert list(sweep()) == [False, True, True, True]
    assert not any(sweep(warm_start=False))


def test_a_solver_with_other_options_is_not_taken_for_the_last_one():
    problem = built(models.NOISY)
    with pytest.warns(RepairWarning):
        problem.solve(solver=ours.PFMTRLP())
    problem.solve(solver=ours.PFMTRLP(max_shift=0))
    assert problem.status == "infeasible"


def test_a_model_that_is_unbounded_only_after_a_repair_is_infeasible():
    model = built(models.NOISY_WITH_A_RAY)
    with pytest.warns(RepairWarning, match="unbounded only after a repair"):
        model.solve(solver=ours.PFMTRLP())
    low, high = (constraint.dual_value for constraint in model.constraints)
    assert model.status == "infeasible"
    assert low == pytest.approx(-high) and low > 0
