import csv
from pathlib import Path

import numpy as np
import pytest

import pfmtrlp_cli as lp
from tests.exact.families import FAMILIES, fit, model, trace_nutrients
from tests.exact.scorecard import ours
from tests.exact.simplex import exact_answer
from tests.random_lps import random_lp, rescaled, truth

CASES = Path(__file__).parent / "cases"
with (CASES / "expected.csv").open() as file:
    EXPECTED = {case["file"]: case for case in csv.DictReader(file)}


@pytest.mark.parametrize("name", EXPECTED)
def test_each_hard_case_gives_its_result(name, request):
    is_stored = not name.startswith("bigg/")
    folder = CASES if is_stored else request.getfixturevalue("netlib").parent / "hard-cases"
    result, case = lp.solve(lp.read(folder / name)), EXPECTED[name]
    assert result.verified
    assert result.status in case["expect"].split("|")
    if case["objective"]:
        assert result.objective == pytest.approx(float(case["objective"]), rel=1e-8, abs=0)


@pytest.mark.parametrize("name", [name for name in EXPECTED if "_fit_" in name or "dust" in name])
def test_the_interior_method_alone_is_right_or_gives_up_soon(name):
    result = lp.solve(lp.read(CASES / name), crossover=False)
    if result.verified or "dust" in EXPECTED[name]["kind"]:
        assert result.objective == pytest.approx(float(EXPECTED[name]["objective"]), rel=1e-6)
    assert result.status in ("optimal", "stalled")
    assert result.iterations < 150


def test_the_interior_method_alone_never_ignores_a_trace():
    for seed in range(60):
        problem = trace_nutrients(np.random.default_rng(seed))
        result, (status, optimum) = lp.solve(problem, crossover=False), exact_answer(problem)
        if result.verified:
            assert result.status == status, seed
            assert result.objective == pytest.approx(optimum, abs=1e-3), seed


def test_an_answer_that_rests_on_dust_says_so():
    problem = model([[1, 1e-17], [1, 1]], [0, -1], row_upper=[0, 5])
    exact, meant = lp.solve(problem), lp.solve(problem, crossover=False)
    assert (exact.verified, exact.objective) == (True, 0)
    assert "1.0e-17 in row" in exact.warnings[0]
    assert (meant.verified, meant.objective, meant.warnings) == (True, pytest.approx(-5), ())


def test_harmless_dust_gives_no_warning():
    assert not lp.solve(lp.read(CASES / "parabola_under_points_dust.mps")).warnings


def test_a_tiny_entry_counts_where_x_magnifies_it(crossover):
    problem = model([[1, 1e-15], [0, 1]], [0, 0], row_lower=[-np.inf, 1e17], row_upper=[5, 1e17])
    result = lp.solve(problem, crossover=crossover)
    assert (result.status, result.verified) == ("infeasible", True)


def test_the_judge_agrees_with_highs_on_plain_models():
    for problem in map(random_lp, range(100)):
        assert exact_answer(problem) == pytest.approx(truth(problem), abs=1e-9)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_it_agrees_with_exact_fractions(family):
    for seed in range(25):
        problem = family(np.random.default_rng(seed))
        assert ours(problem, exact_answer(problem)) == "right", seed


@pytest.mark.parametrize(("degree", "start"), [(1, 1e14), (2, 1e7), (2, 1e8), (3, 1e5), (4, 2e3)])
def test_a_fit_beyond_double_precision_is_right_or_not_verified(degree, start):
    for seed in 0, 1, 2, 3, 78, 120:
        rng = np.random.default_rng(seed)
        problem = fit(rng, np.vander(start + np.arange(8), degree + 1), rng.integers(0, 9, 8))
        assert ours(problem, exact_answer(problem)) != "wrong", seed


def test_other_units_change_no_answer():
    for seed in range(150):
        problem = random_lp(seed)
        status, optimum = truth(problem)
        if status != "infeasible":
            result = lp.solve(rescaled(problem, seed, digits=7))
            assert (result.status, result.verified) == (status, True), seed
            assert result.objective == pytest.approx(optimum, abs=1e-9), seed


@pytest.mark.parametrize("size", [3, 12, 40])
def test_an_assignment_with_ties_is_exact_zeros_and_ones(size):
    A = np.r_[np.eye(size).repeat(size, axis=1), np.tile(np.eye(size), size)]
    costs = np.random.default_rng(size).integers(1, 4, size * size) / 10
    x = lp.solve(model(A, costs, 1, 1)).x
    assert sorted(x) == [0] * (size * size - size) + [1] * size


def test_rounding_in_dependent_rows_needs_no_repair():
    result = lp.solve(model([[1, 0, 0], [0, 1, 0], [1, 1, 1]], [1, 1, 1], *[[0.1, 0.2, 0.3]] * 2))
    assert (result.status, result.verified, result.x[2]) == ("optimal", True, 0)
