"""Ranges and one-sided prices, against HiGHS on the same basis and against solving again."""

import csv
from dataclasses import replace
from pathlib import Path

import highspy
import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.problems.applications import inventory
from tests.random_lps import in_units, random_lp, truth
from tests.support import EXAMPLE, ROOT, given_to_highs

WORKSHOP = ROOT / "data/examples/workshop.lp"
INF = np.inf


def solved(seeds):
    for seed in seeds:
        problem = random_lp(seed)
        result = lp.solve(problem, ranging=True, max_shift=0)
        if result.success and problem.A.nnz:
            yield problem, result


def on_same_basis(problem, basis):
    """HiGHS, once it has taken what steps it needs from this basis."""
    highs, start, place = given_to_highs(problem), highspy.HighsBasis(), highspy.HighsBasisStatus
    places = {"basic": place.kBasic, "upper": place.kUpper, "free": place.kZero}
    start.col_status = [places.get(word, place.kLower) for word in basis.columns]
    start.row_status = [places.get(word, place.kLower) for word in basis.rows]
    start.alien = False
    highs.setBasis(start)
    highs.run()
    return highs


def assert_as_highs(problem, result, tolerance):
    """It ranges other things for a row that does not bind, and for a fixed or free column."""
    highs, (m, n) = on_same_basis(problem, result.basis), problem.A.shape
    assert highs.getInfo().simplex_iteration_count == 0
    theirs = highs.getRanging()[1]
    costs = np.c_[theirs.col_cost_dn.value_[:n], theirs.col_cost_up.value_[:n]]
    rows = np.c_[theirs.row_bound_dn.value_[:m], theirs.row_bound_up.value_[:m]]
    moves = np.isin(result.basis.columns, ["basic", "lower", "upper"])
    binds = np.isin(result.basis.rows, ["lower", "upper", "fixed"])
    np.testing.assert_allclose(result.cost_range[moves], costs[moves], tolerance, tolerance)
    np.testing.assert_allclose(result.rhs_range[binds], rows[binds], tolerance, tolerance)


def rhs_of(problem, result):
    lower, upper, activity = problem.row_lower, problem.row_upper, result.row_activity
    return np.where(activity - lower <= upper - activity + 1e-12, lower, upper)


def with_rhs(problem, row, old, new):
    lower, upper = problem.row_lower.copy(), problem.row_upper.copy()
    for bounds in lower, upper:
        if bounds[row] == old:
            bounds[row] = new
    return replace(problem, row_lower=lower, row_upper=upper)


def with_cost(problem, column, cost):
    return replace(problem, c=np.where(np.arange(len(problem.c)) == column, cost, problem.c))


def is_optimal(problem, basis):
    """By dense algebra."""
    A, m = problem.A.toarray(), problem.A.shape[0]
    words, K = np.array(basis.columns + basis.rows), np.hstack([A, -np.eye(m)])
    lower, upper = np.r_[problem.lower, problem.row_lower], np.r_[problem.upper, problem.row_upper]
    basic, c = words == "basic", np.r_[problem.sense * problem.c, np.zeros(m)]
    v = np.select([basic | (words == "free"), words == "upper"], [0, upper], lower)
    v[basic] = np.linalg.solve(K[:, basic], -K @ v)
    z = c - K.T @ np.linalg.solve(K[:, basic].T, c[basic])
    rises, falls = np.isin(words, ["lower", "free"]), np.isin(words, ["upper", "free"])
    return np.concatenate([v - lower, upper - v, z[rises], -z[falls]]).min() > -1e-9


def probes(value, ends):
    """Values at the ends and just beyond them, each with whether it is within."""
    assert ends[0] <= value <= ends[1]
    for end, outwards in zip(ends, (-1, 1), strict=True):
        if np.isinf(end):
            yield value + 1e3 * outwards, True
        else:
            yield from ((end, True), (end + 1e-4 * outwards, False))


def test_the_ranges_are_those_of_highs():
    for problem, result in solved(range(200)):
        if "free" not in result.basis.columns + result.basis.rows:
            assert_as_highs(problem, result, 1e-9)


@pytest.mark.parametrize("name", ["afiro", "adlittle", "boeing2", "brandy", "sctap1", "share2b"])
def test_on_netlib_too(netlib, name):
    problem = lp.read(name)
    assert_as_highs(problem, lp.solve(problem, ranging=True), 1e-6)


def test_the_basis_is_optimal_up_to_each_end_and_no_further():
    for problem, result in solved(range(60)):
        for j, ends in enumerate(result.cost_range):
            for cost, is_within in probes(problem.c[j], ends):
                assert is_optimal(with_cost(problem, j, cost), result.basis) == is_within
        for i, old in enumerate(rhs_of(problem, result)):
            if np.isinf(old):
                assert result.rhs_range[i].tolist() == [-INF, INF]
                continue
            for new, is_within in probes(old, result.rhs_range[i]):
                assert is_optimal(with_rhs(problem, i, old, new), result.basis) == is_within


def test_one_sided_prices_are_the_slopes_that_solving_again_finds():
    kinks = false_alarms = 0
    for problem, result in solved(range(80)):
        for i, old in enumerate(rhs_of(problem, result)):
            slopes = []
            for step in -1e-4, 1e-4:
                optimum = truth(with_rhs(problem, i, old, old + step))[1]
                optimum = problem.sense * INF if optimum is None else optimum
                slopes.append((optimum - result.objective) / step)
            np.testing.assert_allclose(result.one_sided_prices[i], slopes, atol=1e-6)
            differs = abs(slopes[0] - slopes[1]) > 1e-6
            assert result.price_differs[i] == differs
            kinks += differs and np.isfinite(slopes).all()
            false_alarms += not differs and old in result.rhs_range[i]
    assert min(kinks, false_alarms) > 5


def test_units_change_nothing():
    problem, rng = inventory(np.random.default_rng(0), 600), np.random.default_rng(1)
    rows, columns = (10 ** rng.uniform(-6, 6, size) for size in problem.A.shape)
    first = lp.solve(problem, ranging=True)
    other = lp.solve(in_units(problem, rows, columns), ranging=True, start=first)
    assert other.basis == first.basis
    np.testing.assert_allclose(other.cost_range / columns[:, None], first.cost_range, 1e-8, 1e-9)
    np.testing.assert_allclose(other.rhs_range / rows[:, None], first.rhs_range, 1e-8, 1e-9)
    np.testing.assert_allclose(other.one_sided_prices * rows[:, None], first.one_sided_prices, 1e-8)


def test_a_repair_is_ranged_at_the_repaired_values():
    problem = lp.read(EXAMPLE)
    result = lp.solve(problem, ranging=True)
    assert result.status == "repaired"
    repaired = problem.shifted(result.row_shift)
    assert (result.rhs_range == repaired.row_lower[:, None])[result.row_shift != 0].any(1).all()
    assert np.isinf(result.one_sided_prices[result.row_shift != 0]).any(1).all()


def test_readings_are_held_at_their_repaired_values():
    model = lp.read(ROOT / "data/examples/waterworks.mps")
    result = lp.solve(model, measured=ROOT / "data/examples/waterworks.csv", ranging=True)
    assert (len(result.rhs_range), len(result.cost_range)) == model.A.shape
    assert result.cost_range[:2].tolist() == [[-INF, 5], [2, INF]]


def test_far_bounds_are_no_obstacle():
    problem = lp.Problem(
        A=[[1, 0]], c=[1, 0], row_lower=[2], row_upper=[1e15], lower=[0, -1e15], upper=[9, 1e15]
    )
    result = lp.solve(problem, ranging=True)
    assert result.rhs_range.tolist() == [[0, 9]]
    assert result.cost_range[0].tolist() == [0, INF]


def test_a_model_without_rows():
    problem = lp.Problem(
        A=np.zeros((0, 1)), c=[2], row_lower=[], row_upper=[], lower=[1], upper=[3]
    )
    result = lp.solve(problem, ranging=True)
    assert result.cost_range.tolist() == [[0, INF]]
    assert result.rhs_range.shape == result.one_sided_prices.shape == (0, 2)


def test_without_a_basis_it_says_why_there_are_no_ranges():
    problem = lp.read(WORKSHOP)
    assert lp.solve(problem).cost_range is None
    for result, reason in (
        (lp.solve(problem, "pathfollow", ranging=True), "has no basis"),
        (lp.solve(problem.shifted(np.full(4, -500.0)), ranging=True), "status is infeasible"),
    ):
        assert result.cost_range is result.rhs_range is result.price_differs is None
        assert reason in result.warnings[-1]
    with pytest.raises(lp.InputError, match="ranging needs a basis"):
        lp.solve(problem, ranging=True, crossover=False)


def test_the_command_prints_and_saves_them(pfmtrlp):
    run = pfmtrlp("solve", WORKSHOP, "--ranging", "--output", "a.csv", "--output", "a.json")
    assert run.code == 0
    assert "The price differs down and up in 3 rows" in run.out
    record = pfmtrlp("solve", WORKSHOP, "--ranging", "--json").json
    assert record["rhs_range"]["storage"] == [60, None]
    assert record["cost_range"].keys() == record["x"].keys()
    assert record["one_sided_prices"].keys() == {"wood", "labour", "paint"}
    assert record["one_sided_prices"]["paint"] == pytest.approx([20, 0])
    assert record["unchecked_prices"] == []
    lines = list(csv.reader(Path("a.csv").read_text().splitlines()))
    assert ["rhs_low", "storage", "60.0"] in lines
    assert ["rhs_high", "storage", ""] in lines
    assert [pfmtrlp("verify", WORKSHOP, name).code for name in ("a.csv", "a.json")] == [0, 0]


@pytest.mark.parametrize("name", ["bore3d", "forplan", "maros", "greenbea"])
def test_one_sided_prices_survive_the_rounding_of_other_units(netlib, name):
    problem, rng = lp.read(name), np.random.default_rng(0)
    rows, columns = (10 ** rng.uniform(-3, 3, size) for size in problem.A.shape)
    first = lp.solve(problem, ranging=True)
    other = lp.solve(in_units(problem, rows, columns), ranging=True, start=first)
    prices = first.one_sided_prices, other.one_sided_prices * rows[:, None]
    is_checked = ~(np.isnan(prices[0]) | np.isnan(prices[1]))
    assert is_checked.mean() > 0.98
    np.testing.assert_allclose(prices[0][is_checked], prices[1][is_checked], 1e-5, 1e-7)


def test_rows_that_there_was_no_work_left_for_are_named(pfmtrlp, monkeypatch):
    monkeypatch.setattr("pfmtrlp_cli.solvers.ranging._MOST_WORK", 0)
    run = pfmtrlp("solve", WORKSHOP, "--ranging", "--json")
    assert run.json["unchecked_prices"] == ["wood", "labour", "paint"]
    assert run.json["one_sided_prices"] == {}
    assert "not checked for 3 rows" in run.err
    assert "same price" not in pfmtrlp("solve", WORKSHOP, "--ranging").out
