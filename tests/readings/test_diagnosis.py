"""Degrees of freedom and suspects, against dense algebra and against solving again."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse, stats

import pfmtrlp_cli as lp
from pfmtrlp_cli.core.watch import OutOfTimeError, Watch
from pfmtrlp_cli.linalg import elimination
from pfmtrlp_cli.linalg.elimination import eliminate
from pfmtrlp_cli.solvers.readings import solver
from tests.readings.models import least_chi_square, network_case, random_case, table_case
from tests.support import equations


def in_series(count):
    return equations(
        np.eye(count - 1, count) - np.eye(count - 1, count, 1), [0] * (count - 1), [1] * count
    )


@pytest.mark.parametrize("seed", range(20))
def test_elimination_finds_the_ranks(seed, monkeypatch):
    monkeypatch.setattr(elimination, "_MANY_ROWS", 2 if seed % 2 else 100)
    rng = np.random.default_rng(seed)
    factors = (
        rng.normal(size=shape) * (rng.random(shape) < 0.15) for shape in ((40, 25), (25, 50))
    )
    M, count = np.matmul(*factors), int(rng.integers(1, 50))
    rounds = eliminate(sparse.csr_array(M), np.ones(50 - count), Watch()).last
    rank = np.linalg.matrix_rank
    basis = np.vstack([np.zeros((0, 50)), *(step.rows.toarray() for step in rounds)])[:, count:]
    assert len(basis) == rank(M) - rank(M[:, :count])
    padded = np.pad(basis, ((0, 0), (count, 0))) / np.linalg.norm(basis, axis=1, keepdims=True)
    assert rank(np.vstack([M, padded]), tol=1e-7) == rank(M)


def test_the_degrees_of_freedom_of_a_network():
    problem, measured, _ = network_case(400)
    result, A = lp.solve(problem, measured=measured), problem.A.toarray()
    unmeasured = [name not in measured for name in problem.column_names]
    freedom = np.linalg.matrix_rank(A) - np.linalg.matrix_rank(A[:, unmeasured])
    assert (result.degrees_of_freedom, result.active_bounds) == (freedom, 0)
    assert result.p_value == pytest.approx(stats.chi2.sf(result.chi_square, freedom))


@pytest.mark.parametrize("streams", [1000, 10_000])
def test_a_planted_fault_is_named_first(streams):
    problem, measured, faulty = network_case(streams)
    value, sigma = measured[faulty]
    result = lp.solve(
        problem, measured=measured | {faulty: (value + 10 * sigma, sigma)}, max_sigmas=20
    )
    assert (result.success, result.suspects) == (True, [faulty])
    del measured[faulty]
    without = lp.solve(problem, measured=measured).chi_square
    assert result.suspect_groups[0].drop == pytest.approx(result.chi_square - without)


@pytest.mark.parametrize("by_cuts", [False, True])
def test_the_first_suspect_lowers_chi_square_most_though_bounds_come_and_go(by_cuts, monkeypatch):
    if by_cuts:
        monkeypatch.setattr(solver, "reconcile", lambda *_: None)
    accused = 0
    for seed in range(10):
        problem, measured, truth = random_case(seed, orders=2)
        name, (value, sigma) = next(iter(measured.items()))
        measured[name] = value + 30 * sigma, sigma
        if suspects := lp.solve(problem, measured=measured, max_sigmas=100).suspects:
            rests = {k: {n: r for n, r in measured.items() if n != k} for k in measured}
            least = {k: least_chi_square(problem, rest, truth) for k, rest in rests.items()}
            if None not in least.values() and suspects[0].startswith("C"):
                columns = [value for k, value in least.items() if k.startswith("C")]
                assert least[suspects[0]] == pytest.approx(min(columns), abs=1e-5), seed
                accused += 1
    assert accused >= 2


def test_two_bad_meters_are_both_named():
    measured = {f"C{k}": (100, 1) for k in range(1, 9)} | {"C2": (109, 1), "C5": (93, 1)}
    result = lp.solve(in_series(8), measured=measured)
    assert [group.names for group in result.suspect_groups] == [("C2",), ("C5",)]


def test_meters_that_only_check_each_other_cannot_be_told_apart():
    result = lp.solve(in_series(3), measured={"C1": (100, 1), "C3": (110, 2)})
    (group,) = result.suspect_groups
    assert (group.names, group.drop) == (("C1", "C3"), pytest.approx(20))


def test_one_bad_meter_among_many_good_ones_is_a_warning():
    measured = {f"C{k}": (100, 1) for k in range(1, 41)} | {"C7": (106, 1)}
    result = lp.solve(in_series(40), measured=measured)
    assert (result.p_value > 0.01, result.suspects) == (True, [])
    assert "C7 stands out" in result.warnings[0]


def test_a_reading_that_nothing_checks_has_no_degree_of_freedom():
    result = lp.solve(in_series(3), measured={"C2": (100, 1)})
    assert (result.status, result.degrees_of_freedom, result.p_value) == ("optimal", 0, 1)


def test_a_tie_between_explanations_blames_no_one_twice():
    measured = {"C1": (10, 1), "C2": (10, 1), "C3": (18, 1), "C4": (18, 1)}
    assert lp.solve(in_series(4), measured=measured).suspects == list(measured)


def assert_falls_are_real(problem, measured, result):
    """By solving again without each suspect, with those before it left out too."""
    measured, chi_square = dict(measured), result.chi_square
    for group in result.suspect_groups:
        for name in [name for name in reversed(group.names) if name not in group.untried]:
            rest = measured | {name: (np.nan, 1)}
            is_last = all(np.isnan(value) for value, _ in rest.values())
            after = 0 if is_last else lp.solve(problem, measured=rest, max_sigmas=1e6).chi_square
            assert group.drop == pytest.approx(chi_square - after, rel=1e-5, abs=1e-5), name
        measured, chi_square = rest, after


@pytest.mark.parametrize("seed", range(6))
def test_every_fall_is_real_in_a_table(seed):
    problem, measured, wrong = table_case(12, seed, faults=1 + seed % 3)
    result = lp.solve(problem, measured=measured, max_sigmas=1e6)
    assert_falls_are_real(problem, measured, result)
    if len(wrong) == 1:
        assert result.suspects == wrong


@pytest.mark.parametrize("seed", range(8))
def test_every_fall_is_real_though_bounds_come_and_go(seed):
    problem, measured, _ = random_case(seed, orders=2)
    for name, (value, sigma) in list(measured.items())[:2]:
        measured[name] = value + 30 * sigma, sigma
    problem = replace(problem, c=0 * problem.c)
    assert_falls_are_real(problem, measured, lp.solve(problem, measured=measured, max_sigmas=1e6))


def test_a_meter_that_would_have_to_be_negative_is_not_in_the_group():
    measured = {"C1": (100, 1), "C2": (115, 1), "C3": (2, 1)}
    result = lp.solve(equations([[1, -1, -1]], [0], [0] * 3), measured=measured, max_sigmas=99)
    assert result.suspects == ["C1", "C2"]


def test_a_group_too_large_to_try_says_so():
    total = equations(np.ones((1, 300)), [300_000], [0] * 300)
    (group,) = lp.solve(total, measured={"C*": (1001, 1)}).suspect_groups
    assert (len(group.names), len(group.untried), group.drop) == (300, 100, pytest.approx(300))


@pytest.mark.parametrize("dead", [["C2"], ["C2", "C3"]])
def test_the_falls_of_dead_meters_are_real(dead):
    measured = {f"C{k}": (100 + k / 2, "1%") for k in range(1, 7)} | dict.fromkeys(dead, (0, "1%"))
    result = lp.solve(in_series(6), measured=measured, max_sigmas=1e6)
    assert result.suspects == dead
    assert_falls_are_real(in_series(6), measured, result)


@pytest.mark.parametrize("by_cuts", [False, True])
def test_bounds_that_hold_whatever_the_readings_are_do_not_bind(by_cuts, monkeypatch):
    """C2 is capped, and C3 and C4 lead into a dead end."""
    if by_cuts:
        monkeypatch.setattr(solver, "reconcile", lambda *_: None)
    model = equations([[1, -1, 1, 0], [0, 0, 1, 1]], [0, 0], [0] * 4)
    model = replace(model, upper=np.array([np.inf, 9, np.inf, np.inf]))
    result = lp.solve(model, measured={"C1": (10, 1)})
    assert [(limit.name, limit.value) for limit in result.binding] == [("C2", 9)]


def test_an_exact_inequality_binds():
    model = replace(equations([[1]], [9], [0]), row_lower=np.array([-np.inf]))
    result = lp.solve(model, measured={"R1": (9, 0), "C1": (12, 1)})
    assert (result.degrees_of_freedom, [limit.name for limit in result.binding]) == (1, ["R1"])
    assert result.readings["C1"].repaired_sigma == 0


def test_elimination_obeys_the_deadline():
    with pytest.raises(OutOfTimeError):
        eliminate(sparse.eye_array(3), np.ones(2), Watch(0.0))


def test_no_suspect_is_named_from_trials_that_ran_out_of_time(monkeypatch):
    def first_only(pipeline, sigma):
        if not pipeline.problem.is_fixed[: len(sigma)].all():
            raise OutOfTimeError
        return reconcile(pipeline, sigma)

    reconcile = solver.reconcile
    monkeypatch.setattr(solver, "reconcile", first_only)
    model = replace(in_series(3), upper=np.full(3, 100.0))
    result = lp.solve(model, measured={"C1": (100, 1), "C2": (108, 1), "C3": (100, 1)})
    assert (result.status, result.success) == ("time_limit", False)
