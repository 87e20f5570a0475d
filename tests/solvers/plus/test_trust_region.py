from itertools import pairwise

import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.solvers.plus.solver import solve
from tests.random_lps import random_lp


def test_rho_nears_one_as_the_model_gets_good():
    """Near the optimum, the products are all but linear along a step."""
    trials = []
    solve(lp.read("exam-2"), lp.Settings(log=trials.append))
    assert trials[-1].rho == pytest.approx(1, abs=0.01)
    assert trials[-1].dt > trials[0].dt


def test_a_trial_that_raises_the_residual_is_rejected_and_halves_the_time_step():
    trials = []
    for seed in range(40):
        solve(random_lp(seed), lp.Settings(log=trials.append))
    retried = [(a, b) for a, b in pairwise(trials) if not a.accepted]
    retried = [(a, b) for a, b in retried if a.iteration == b.iteration]
    assert len(retried) > 10
    assert all(not a.rho >= 1e-6 and b.dt == a.dt / 2 for a, b in retried)
