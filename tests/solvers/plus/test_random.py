"""Against HiGHS and a bounded least-squares solver, on seeded random problems."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import lsq_linear

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.model.slack_form import SlackForm
from tests.random_lps import random_lp, rescaled, shuffled, truth


def with_far_bounds(problem, seed):
    if truth(problem)[0] == "unbounded":
        return problem
    return replace(
        problem,
        lower=np.maximum(problem.lower, -1e15),
        upper=np.minimum(problem.upper, 1e15),
        row_upper=np.minimum(problem.row_upper, 1e15),
    )


VARIANTS = {
    "as it is": lambda problem, seed: problem,
    "shuffled": shuffled,
    "badly scaled": lambda problem, seed: rescaled(problem, seed, 2),
    "1e15 for no bound": with_far_bounds,
}


def assert_agrees(result, problem, seed):
    status, optimum = truth(problem)
    assert (result.status, result.verified) == (status, True), seed
    if optimum is not None:
        assert result.objective == pytest.approx(optimum, abs=1e-6, rel=1e-7), seed


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("largest", [8, 30])
def test_it_agrees_with_highs(variant, largest, crossover):
    for seed in range(120):
        problem = random_lp(seed, largest)
        result = lp.solve(VARIANTS[variant](problem, seed), max_shift=0, crossover=crossover)
        assert_agrees(result, problem, seed)


def test_the_worst_scaling_never_gives_a_wrong_answer():
    verified = 0
    for seed in range(200):
        problem = random_lp(seed)
        result = lp.solve(rescaled(problem, seed, 4), max_shift=0, crossover=False)
        if result.status != "stalled":
            assert_agrees(result, problem, seed)
            verified += 1
    assert verified >= 196


def least_distance(problem):
    form = SlackForm.of(problem)
    A, moves = form.A.toarray(), form.lower < form.upper
    b, bounds = form.b - A[:, ~moves] @ form.lower[~moves], (form.lower[moves], form.upper[moves])
    if not moves.any():
        return np.linalg.norm(b)
    return np.linalg.norm(lsq_linear(A[:, moves], b, bounds, method="bvls", tol=1e-15).fun)


@pytest.mark.parametrize("noise", [1e-5, 1e-3, -1e-5])
def test_the_repair_is_within_a_tenth_of_the_least_distance(noise, crossover):
    repaired = 0
    for seed in range(150):
        problem = random_lp(seed)
        if truth(problem)[0] != "optimal":
            continue
        noisy = add_noise(rescaled(problem, seed, 1), noise, seed)
        result = lp.solve(noisy, max_shift=100 * abs(noise), crossover=crossover)
        assert result.success, seed
        if result.status == "repaired":
            repaired += 1
            least = least_distance(noisy)
            assert np.linalg.norm(result.row_shift) == pytest.approx(least, rel=0.1), seed
    assert repaired > 30
