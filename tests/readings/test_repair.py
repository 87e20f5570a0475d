"""The least χ², and the optimum at the repaired values."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

import pfmtrlp_cli as lp
from pfmtrlp_cli.formats.readings_table import from_mapping
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.solvers.readings import solver
from pfmtrlp_cli.verify.readings import verify_readings
from tests.random_lps import in_units
from tests.readings.models import least_chi_square, random_case
from tests.support import equations, given_to_highs

CASES = Path(__file__).parent / "cases"
PIPE = equations([[1, -1]], [0], [1, 0], column_names=("IN", "OUT"), row_names=("JOINT",))


def expected(folder):
    with (folder / "expected.csv").open() as file:
        return list(csv.DictReader(file))


def check_case(folder, case, **options):
    problem = lp.read(folder / case["file"])
    result = lp.solve(problem, measured=folder / case["measured"], **options)
    assert (result.status, result.verified) == ("repaired", True)
    assert result.chi_square == pytest.approx(float(case["chi_square"]), rel=1e-6)
    assert result.objective == pytest.approx(float(case["objective"]), rel=1e-6)
    assert result.suspects == case["suspect"].split()
    activity, moved = problem.A @ result.x, problem.shifted(result.row_shift)
    miss = activity - np.clip(activity, moved.row_lower, moved.row_upper)
    assert (np.abs(miss) <= 1e-9 * (abs(problem.A) @ np.abs(result.x))).all()


@pytest.mark.parametrize("case", expected(CASES), ids=lambda case: case["file"])
def test_known_repairs(case, crossover):
    check_case(CASES, case, crossover=crossover)


def test_flux_models(netlib):
    folder = netlib.parent / "measured-cases"
    if not (folder / "bigg").is_dir():
        pytest.skip("needs the BiGG models in measured-cases, beside NETLIB's folder")
    for case in expected(folder):
        check_case(folder, case)


@pytest.mark.parametrize(("orders", "by_cuts"), [(2, False), (8, False), (4, True)])
def test_chi_square_is_clarabels_and_the_objective_is_highss(orders, by_cuts, monkeypatch):
    if by_cuts:
        monkeypatch.setattr(solver, "reconcile", lambda *_: None)
    compared = 0
    for seed in range(15):
        problem, measured, truth = random_case(seed, orders)
        result = lp.solve(problem, measured=measured)
        assert result.success, seed
        if (least := least_chi_square(problem, measured, truth)) is None:
            continue
        assert result.chi_square == pytest.approx(least, rel=1e-5, abs=1e-5), seed
        repaired = {name: (r.repaired, r.sigma) for name, r in result.readings.items()}
        highs = given_to_highs(Readings.of(problem, from_mapping(repaired), None).problem)
        highs.run()
        assert result.objective == pytest.approx(highs.getObjectiveValue(), rel=1e-6, abs=1e-5)
        compared += 1
    assert compared >= 9


@pytest.mark.parametrize("seed", range(10))
def test_units_change_nothing(seed):
    problem, measured, _ = random_case(seed)
    rng = np.random.default_rng(seed)
    rows, columns = (10 ** rng.uniform(-5, 5, size) for size in problem.A.shape)
    scaled = in_units(problem, rows, 1 / columns)
    unit = dict(zip(problem.row_names + problem.column_names, [*rows, *columns], strict=True))
    rescaled = {name: tuple(unit[name] * np.array(pair)) for name, pair in measured.items()}
    one, other = lp.solve(problem, measured=measured), lp.solve(scaled, measured=rescaled)
    assert other.success
    assert (other.chi_square, other.objective) == pytest.approx((one.chi_square, one.objective))


@pytest.mark.parametrize("seed", range(10))
def test_readings_that_agree_but_for_rounding_are_optimal(seed):
    problem, measured, truth = random_case(seed)
    bounds = {key: 0.1 * getattr(problem, key) for key in ("row_lower", "row_upper", "upper")}
    values = [*problem.A @ truth, *truth]
    exact = dict(zip(problem.row_names + problem.column_names, values, strict=True))
    readings = {name: (0.1 * exact[name], sigma) for name, (_, sigma) in measured.items()}
    result = lp.solve(replace(problem, **bounds), measured=readings)
    assert (result.status, result.verified, result.chi_square) == ("optimal", True, 0)
    assert (result.p_value, result.suspects, result.row_shift) == (1, [], None)


def test_readings_that_miss_by_a_hair_are_repaired():
    result = lp.solve(PIPE, measured={"IN": (1, 1), "OUT": (1 + 1e-8, 1)})
    assert (result.status, result.verified) == ("repaired", True)
    assert result.x[0] == result.x[1]


def test_a_value_leaves_the_columns_bounds_hard_and_without_one_they_move():
    capped = replace(PIPE, upper=np.array([5.0, np.inf]))
    pinned = lp.solve(capped, measured={"IN": (6, 1), "OUT": (7, 1)})
    assert pinned.x == pytest.approx([5, 5])
    assert (pinned.active_bounds, pinned.degrees_of_freedom) == (1, 2)
    moving = lp.solve(capped, measured={"IN": 1, "OUT": (7, 1)})
    assert moving.x == pytest.approx([6, 6])
    assert (moving.readings["IN"].reading, moving.readings["IN"].repaired) == pytest.approx((5, 6))


def test_a_value_leaves_an_inequality_an_inequality():
    problem = replace(PIPE, row_lower=np.array([-np.inf]), c=np.array([1.0, 1.0]))
    result = lp.solve(problem, measured={"JOINT": (3, 1)})
    assert (result.status, result.objective) == ("optimal", 0)


def test_prices_are_those_of_the_repaired_model():
    result = lp.solve(PIPE, measured={"JOINT": (2, 1), "OUT": (-1, 1)})
    assert result.y == pytest.approx(linprog([1], A_eq=[[1]], b_eq=[2]).eqlin.marginals)


def test_a_conflict_of_the_exact_part_is_named(crossover):
    problem = replace(PIPE, lower=np.array([6.0, 0]), upper=np.array([9.0, 5]))
    result = lp.solve(problem, measured={"IN": (7, 100)}, crossover=crossover)
    assert (result.status, result.verified, result.chi_square) == ("infeasible", True, None)
    assert result.message.endswith("whatever the readings: IN, OUT, JOINT")


def test_a_shift_past_the_limit_is_infeasible_but_still_diagnosed(crossover):
    measured = {"IN": (10, 1), "OUT": (40, 0.1)}
    result = lp.solve(PIPE, measured=measured, crossover=crossover)
    assert (result.status, result.verified, result.x) == ("infeasible", True, None)
    assert result.message.endswith("more than 10 sigmas: IN by +29.7")
    assert result.suspects == ["IN", "OUT"]
    assert lp.solve(PIPE, measured=measured, max_sigmas=30, crossover=crossover).success


def test_an_unbounded_objective_is_proven_at_the_repaired_values():
    problem = equations([[1, -1, 0]], [0], [0, 0, -1])
    result = lp.solve(problem, measured={"C1": (1, 1), "C2": (2, 1)})
    assert (result.status, result.verified) == ("unbounded", True)
    assert result.chi_square == pytest.approx(0.5)


@pytest.mark.parametrize("limit", [{"max_iter": 2}, {"time_limit": 1e-9}])
def test_the_users_limits_hold(limit):
    problem, measured, _ = random_case(3)
    result = lp.solve(problem, measured=measured, **limit)
    assert result.status in ("iteration_limit", "time_limit")
    assert not result.verified


def claim(x, shift, proof):
    solution = lp.Solution(status="repaired", x=x, y=[0, 1, 0], shift=shift)
    readings = Readings.of(PIPE, from_mapping({"IN": (4, 1), "OUT": (6, 1)}), None)
    return verify_readings(readings, replace(solution, repair_certificate=proof)).faults


def test_the_verifier_wants_the_least_chi_square_and_exact_rows():
    assert not claim([5, 5], [0, 1, -1], [1, -1, 1])
    assert "only proven to be at least 2" in claim([5.01, 5.01], [0, 1.01, -0.99], [1, -1, 1])[0]
    assert "only proven" in claim([5, 5], [0, 1, -1], None)[0]
    assert "only proven" in claim([4, 4], [0, 0, -2], [0, 0, 1])[0]  # a proof with a wrong sign
    assert claim([4, 6], [-2, 0, 0], None) == ("an exact row has moved",)


def test_a_far_bound_that_is_real_holds_the_readings(crossover):
    problem = replace(PIPE, upper=np.array([2e9, np.inf]))
    measured = {"IN": (2.1e9, 1e8), "OUT": (2.2e9, 1e8)}
    result = lp.solve(problem, measured=measured, crossover=crossover)
    assert (result.status, result.verified) == ("repaired", True)
    assert result.chi_square == pytest.approx(1 + 4)


def test_exact_rows_that_barely_conflict_are_infeasible():
    problem = equations([[1, 0], [0, 1], [0, 1]], [1, 1, 1 + 1e-9], [1, 1])
    result = lp.solve(problem, measured={"R1": (1, 0.1)})
    assert (result.status, result.verified) == ("infeasible", True)


def test_whenever_time_runs_out_a_success_has_its_diagnosis():
    problem = equations([[1, 1], [1, -1], [1, 0]], [3, 1, 2], [1, 1])
    for limit in np.geomspace(1e-4, 1e-2, 50):
        result = lp.solve(problem, measured={"R1": (3, 0.1)}, time_limit=limit)
        assert result.status == "time_limit" or result.chi_square is not None
