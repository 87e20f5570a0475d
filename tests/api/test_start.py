"""A solve that goes on from an earlier result gives what a cold one would."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.problems.applications import grid_flow, inventory
from tests.random_lps import random_lp, truth


def stages(result):
    return [stage.name for stage in result.stages]


def changed(problem, rng):
    (m, n), kind = problem.A.shape, rng.integers(4)
    if kind == 0:
        return replace(problem, c=problem.c + rng.integers(-1, 2, n))
    if kind == 1:
        return problem.shifted(rng.integers(-1, 2, m) * (rng.random(m) < 0.3))
    if kind == 2:
        lower = np.where(rng.random(n) < 0.2, -np.inf, problem.lower)
        return replace(problem, lower=lower, upper=problem.upper + rng.integers(3, size=n))
    A = problem.A.copy()
    A.data += rng.integers(-1, 2, A.nnz)
    return replace(problem, A=A)


@pytest.mark.parametrize("block", range(3))
def test_any_change_gives_the_answer_of_highs(block):
    warm = 0
    for seed in range(100 * block, 100 * block + 100):
        problem = random_lp(seed)
        other = changed(problem, np.random.default_rng(seed))
        result = lp.solve(other, start=lp.solve(problem), max_shift=0)
        status, optimum = truth(other)
        assert (result.status, result.evidence) == (status, "precise"), seed
        if status == "optimal":
            assert result.objective == pytest.approx(optimum, abs=1e-8), seed
        warm += stages(result) == ["start", "vertex"]
    assert warm > 20


def test_the_same_problem_takes_no_step():
    problem = inventory(np.random.default_rng(0), 600)
    first = lp.solve(problem)
    again = lp.solve(problem, start=pickle.loads(pickle.dumps(first)))
    assert (again.iterations, again.crossover_iterations) == (0, 0)
    assert again.crossover_note == "0 simplex steps from the start"
    np.testing.assert_array_equal(again.x, first.x)


@pytest.mark.parametrize("norm", [1, 2])
def test_a_sweep_of_prices_keeps_the_repair(norm):
    rng = np.random.default_rng(0)
    problem = add_noise(grid_flow(rng, 400), 1e-5, 0)
    options = {"norm": norm, "max_shift": 1e-2}
    result = lp.solve(problem, **options)
    for _ in range(5):
        problem = replace(problem, c=problem.c * rng.uniform(0.9, 1.1, len(problem.c)))
        result, cold = lp.solve(problem, start=result, **options), lp.solve(problem, **options)
        assert (result.status, result.evidence, result.norm) == ("repaired", "precise", norm)
        assert stages(result) == ["start", "vertex"]
        assert result.objective == pytest.approx(cold.objective, rel=1e-6)


def test_a_repair_is_not_kept_for_other_data_or_beyond_the_limit():
    clean = grid_flow(np.random.default_rng(0), 400)
    noisy = add_noise(clean, 1e-5, 0)
    repaired = lp.solve(noisy)
    assert lp.solve(clean, start=repaired).status == "optimal"
    assert lp.solve(noisy, start=repaired, max_shift=1e-9).status == "infeasible"
    for noise in (1e-6, 3e-5):
        result = lp.solve(add_noise(clean, noise, 1), start=repaired)
        assert (result.status, result.evidence) == ("repaired", "precise")


def test_a_start_that_is_of_no_use_gives_way_to_a_cold_solve():
    problem, other = (inventory(np.random.default_rng(seed), 600) for seed in (0, 1))
    without_basis = lp.solve(problem, crossover=False)
    assert "start" not in stages(lp.solve(other, start=without_basis))
    short = problem.shifted(np.where(problem.row_lower == problem.row_upper, 1e3, 0))
    result = lp.solve(short, start=lp.solve(problem))
    assert (result.status, result.evidence) == ("infeasible", "precise")
    assert (result.stages[0].name, result.stages[0].outcome) == ("start", "of no use")


def test_a_start_far_from_the_optimum_is_soon_given_up():
    rng = np.random.default_rng(0)
    problem = grid_flow(rng, 10_000)
    other = replace(problem, c=problem.c * rng.uniform(0.3, 3, len(problem.c)))
    result = lp.solve(other, start=lp.solve(problem))
    assert result.success and result.stages[0].iterations < problem.A.shape[0] / 4


def test_a_start_that_was_altered_is_refused_or_left_aside():
    problem = add_noise(grid_flow(np.random.default_rng(0), 400), 1e-5, 0)
    first, n = lp.solve(problem), len(problem.c)
    for word in ("basic", "upper"):
        basis = replace(first.basis, columns=[word] * n)
        assert lp.solve(problem, start=replace(first, basis=basis)).success
    assert lp.solve(problem, start=replace(first, row_shift=list(first.row_shift))).success
    for change, cause in [
        ({"basis": replace(first.basis, columns=("B",) * n)}, "not 'B'"),
        ({"basis": 3}, "must be a Basis"),
        ({"row_shift": np.ones(3)}, "start's row_shift"),
        ({"certificate": first.certificate * np.nan}, "start's certificate"),
    ]:
        with pytest.raises(lp.InputError, match=cause):
            lp.solve(problem, start=replace(first, **change))


def test_limits_hold_from_a_start():
    problem, other = (inventory(np.random.default_rng(seed), 600) for seed in (0, 1))
    result = lp.solve(other, start=lp.solve(problem), max_iter=3)
    assert result.status == "iteration_limit"


def test_a_start_must_suit_the_problem():
    small, large = (inventory(np.random.default_rng(0), size) for size in (200, 300))
    with pytest.raises(lp.InputError, match="start is for a problem of 102 × 200, not 153 × 300"):
        lp.solve(large, start=lp.solve(small))
    with pytest.raises(lp.InputError, match="start takes a Result"):
        lp.solve(small, start=np.zeros(200))
