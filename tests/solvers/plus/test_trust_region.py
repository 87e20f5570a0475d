from itertools import pairwise

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.solvers.plus.iteration import path
from pfmtrlp_cli.solvers.plus.solver import solve
from tests.random_lps import random_lp


def test_rho_is_the_actual_fall_of_the_residual_over_the_predicted_one(monkeypatch):
    """For a whole Newton step the model predicts zero, so ρ says how much is left."""
    expected, ratio = [], path.Path._ratio

    def watched(self, products, target, primal, dual):
        errors = [self.residuals.primal_norm, self.residuals.dual_norm]
        before = path._LENIENCE * np.linalg.norm([*errors, *(self.products - target)])
        rho = ratio(self, products, target, primal, dual)
        if primal == dual == 1:
            expected.append((rho, 1 - np.linalg.norm(products - target) / before))
        return rho

    monkeypatch.setattr(path.Path, "_ratio", watched)
    for seed in range(40):
        solve(random_lp(seed), lp.Settings())
    found, wanted = np.array(expected).T
    assert found == pytest.approx(wanted, nan_ok=True)
    assert np.nanmin(found) < 0.999


def test_a_trial_that_raises_the_residual_is_rejected_and_halves_the_time_step():
    trials = []
    for seed in range(40):
        solve(random_lp(seed), lp.Settings(log=trials.append))
    retried = [(a, b) for a, b in pairwise(trials) if not a.accepted]
    retried = [(a, b) for a, b in retried if a.iteration == b.iteration]
    assert len(retried) > 10
    assert all(not a.rho >= 1e-6 and b.dt == a.dt / 2 for a, b in retried)
