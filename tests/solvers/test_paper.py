from itertools import pairwise

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.standard_form import StandardForm
from pfmtrlp_cli.problems.catalogue import PAPER_SET
from pfmtrlp_cli.problems.instances import Instance
from pfmtrlp_cli.solvers.attempt import Task, attempt
from pfmtrlp_cli.solvers.paper import algorithm
from pfmtrlp_cli.solvers.paper.algorithm import Point, Residuals
from pfmtrlp_cli.solvers.paper.reductions import QrReduction, SparseReduction


@pytest.mark.parametrize("reduce", [SparseReduction, QrReduction])
@pytest.mark.parametrize("alpha", [1e-3, 0.02])
def test_the_identities_for_mu_and_rho(reduce, alpha):
    reduced, rng = reduce(StandardForm.of(lp.read("transport-20"))), np.random.default_rng(0)
    m, n = reduced.A.shape
    point = Point(rng.uniform(5, 9, n), rng.normal(size=m), rng.uniform(5, 9, n))
    before = Residuals.at(point, reduced)
    target = algorithm.centring_target(before.mu)
    step = algorithm.newton_step(reduced, point, before, target)
    trial, second_order = point.moved(step, alpha), alpha**2 * step.x * step.s

    mu = (1 - alpha) * before.mu + alpha * target + second_order.mean()
    assert target == 0.05 * before.mu
    assert Residuals.at(trial, reduced).mu == pytest.approx(mu, rel=1e-10)

    norm, rho = before.norm(target), algorithm.ratio(reduced, point, trial, before, target)
    excess = Residuals.at(trial, reduced).norm(target) - (1 - alpha) * norm
    assert abs(rho - 1) == pytest.approx(abs(excess) / (alpha * norm), rel=1e-5)
    assert abs(rho - 1) <= np.linalg.norm(second_order) / (alpha * norm)


@pytest.mark.parametrize("name", ["exam-1", "exam-4", "transport-20", "blending-90"])
def test_sparse_and_qr_take_the_same_path(name):
    by_cholesky, by_qr = (lp.solve(lp.read(name), solver) for solver in ("pfmtrlp", "pfmtrlp-qr"))
    assert by_cholesky.success
    assert by_qr.success
    assert abs(by_cholesky.iterations - by_qr.iterations) <= 3


def test_the_projection_repairs_dependent_rows():
    result = lp.solve(add_noise(lp.read("assignment-120"), 1e-5, 0), "pfmtrlp")
    assert (result.status, result.verified) == ("repaired", True)


def test_dense_qr_refuses_what_would_not_fit(monkeypatch):
    monkeypatch.setenv("PFMTRLP_MAX_DENSE_BYTES", "1000")
    with pytest.raises(lp.InputError, match="PFMTRLP_MAX_DENSE_BYTES"):
        lp.solve(lp.read("exam-1"), "pfmtrlp-qr")


def test_the_papers_table_2(netlib):
    results = {name: lp.solve(lp.read(name), "pfmtrlp") for name in PAPER_SET}
    assert sum(result.kkt_error <= 1e-6 for result in results.values()) >= 14
    for name, count in {"scorpion": 37, "degen2": 35, "qap8": 22, "degen3": 48}.items():
        assert results[name].iterations == pytest.approx(count, rel=0.15)


def trials_of(solver, problem):
    trials = []
    attempt(Task(Instance(problem), solver, Settings(log=trials.append)))
    return trials


def test_the_time_step_starts_at_0_9_and_then_follows_rho():
    trials = trials_of("pfmtrlp", lp.read("exam-1"))
    assert trials[0].dt == 0.9
    for trial, following in pairwise(trials):
        misfit = abs(1 - trial.rho) if trial.accepted else np.inf
        assert following.dt / trial.dt == (2 if misfit <= 0.25 else 1 if misfit <= 0.75 else 0.5)
    assert np.ptp([trial.rho for trial in trials]) > 0.05


@pytest.mark.parametrize("name", ["ship12l", "ship12s", "ship08s"])
def test_a_point_that_misses_the_tolerance_as_reported_is_not_called_solved(netlib, name):
    result = lp.solve(add_noise(lp.read(name), 1e-5, 0), "pfmtrlp")
    assert result.status.is_solved == (result.kkt_error < 1e-6)
