"""Deviations and classes, against dense formulas, Monte Carlo runs and changes of units."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, sparse

import pfmtrlp_cli as lp
from pfmtrlp_cli.formats.readings_table import from_mapping
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.solvers.readings.statistics import Statistics
from tests.readings.models import network_case, random_case
from tests.support import equations


def statistics_of(problem, measured):
    readings = Readings.of(problem, from_mapping(measured), None)
    return readings, Statistics(readings)


def dense_formulas(readings):
    """P, the columns' deviations with NaN for the unobservable, and the readings' deviations."""
    problem, m = readings.problem, readings.problem.A.shape[0]
    M = np.vstack([problem.A.toarray(), np.eye(len(problem.c))])
    moves = np.eye(len(M), m)[:, readings.rows] * readings.sigma
    M, moves = M[problem.is_fixed], moves[problem.is_fixed]
    B = linalg.null_space(M.T).T @ moves
    P = linalg.pinv(B, atol=1e-11, rtol=0) @ B
    kept = np.eye(len(P)) - P
    sigma = np.linalg.norm(linalg.pinv(M) @ moves @ kept, axis=1)
    sigma[np.linalg.norm(linalg.null_space(M), axis=1) > 1e-9] = np.nan
    return P, sigma, readings.sigma * np.linalg.norm(kept, axis=1)


@pytest.mark.parametrize("seed", range(20))
def test_they_match_the_dense_formulas(seed):
    problem, measured, _ = random_case(seed, orders=4) if seed else network_case(300)
    if seed % 3 == 1:
        name, (value, _) = next(iter(measured.items()))
        measured[name] = value, 0
    readings, statistics = statistics_of(problem, measured)
    P, column_sigma, repaired_sigma = dense_formulas(readings)
    assert statistics.freedom == round(np.trace(P))
    assert statistics.times(np.eye(len(P))) == pytest.approx(P, abs=1e-8)
    assert statistics.redundancy == pytest.approx(np.diag(P), rel=1e-6, abs=1e-12)
    is_noisy = readings.sigma > 0
    assert (statistics.checked == (np.diag(P) > 1e-18))[is_noisy].all()
    assert statistics.repaired_sigma == pytest.approx(repaired_sigma, rel=1e-6, abs=1e-8)
    assert statistics.column_sigma == pytest.approx(column_sigma, rel=1e-6, abs=1e-8, nan_ok=True)


@pytest.mark.parametrize("seed", range(8))
def test_they_do_not_depend_on_the_units(seed):
    problem, measured, _ = random_case(seed, orders=4) if seed else network_case(300)
    rng = np.random.default_rng(seed)
    r, c = (10 ** rng.uniform(-6, 6, size) for size in problem.A.shape)
    scaled = replace(
        problem,
        A=sparse.diags_array(r) @ problem.A @ sparse.diags_array(1 / c),
        row_lower=r * problem.row_lower,
        row_upper=r * problem.row_upper,
        lower=c * problem.lower,
        upper=c * problem.upper,
    )
    unit = dict(zip(problem.row_names + problem.column_names, np.append(r, c), strict=True))
    rescaled = {k: (value * unit[k], sigma * unit[k]) for k, (value, sigma) in measured.items()}
    before, after = statistics_of(problem, measured)[1], statistics_of(scaled, rescaled)[1]
    assert (before.freedom, before.checked.tolist()) == (after.freedom, after.checked.tolist())
    assert after.column_sigma / c == pytest.approx(before.column_sigma, rel=1e-6, nan_ok=True)


def test_dense_conditions_match_the_dense_formulas():
    rng = np.random.default_rng(0)
    A = rng.normal(size=(130, 110)) @ rng.normal(size=(110, 200))
    A[:, -1] = A[:, -2]
    problem = equations(A, np.zeros(130), np.zeros(200))
    measured = {name: (1, 10 ** rng.uniform(-1, 1)) for name in problem.column_names[:160]}
    readings, statistics = statistics_of(problem, measured)
    P, column_sigma, _ = dense_formulas(readings)
    assert (statistics.freedom, statistics.unobservable.sum()) == (110 - 39, 2)
    assert statistics.redundancy == pytest.approx(np.diag(P), rel=1e-6)
    assert statistics.column_sigma == pytest.approx(column_sigma, rel=1e-6, nan_ok=True)


def test_a_crude_meter_gets_the_deviation_of_the_fine_one_that_checks_it():
    pipe = equations([[1, -1, 0], [0, 1, -1]], [0, 0], [1, 1, 1])
    _, statistics = statistics_of(pipe, {"C1": (5, 1e6), "C3": (5, 1e-6)})
    assert statistics.repaired_sigma == pytest.approx([1e-6, 1e-6], rel=1e-9)
    assert statistics.column_sigma == pytest.approx([1e-6] * 3, rel=1e-9)
    assert statistics.redundancy == pytest.approx([1, 1e-24], rel=1e-9, abs=0)


@pytest.mark.parametrize("cap", [np.inf, 50.0])
def test_they_match_the_scatter_of_repeated_repairs(cap):
    """C1 = C2 + C3, C3 = C4 + C5. The cap on C2 is so low that it always binds."""
    model = equations([[1, -1, -1, 0, 0], [0, 0, 1, -1, -1]], [0, 0], [1] * 5)
    model = replace(model, upper=np.array([np.inf, cap, np.inf, np.inf, np.inf]))
    truth = {"C1": (100, 2), "C2": (60, 1), "C4": (25, 1.5), "C5": (15, 0.5)}
    rng, draws = np.random.default_rng(0), 40
    results = [
        lp.solve(
            model, measured={k: (rng.normal(*t), t[1]) for k, t in truth.items()}, max_sigmas=99
        )
        for _ in range(draws)
    ]
    first, scatter = results[0], np.std([result.x for result in results], axis=0, ddof=1)
    stated = [first.readings[name].repaired_sigma for name in truth]
    stated.insert(2, first.inferred["C3"].sigma)
    assert scatter == pytest.approx(stated, rel=3.5 / np.sqrt(2 * draws), abs=1e-9)
    assert [(b.name, b.relation, b.value) for b in first.binding] == [("C2", "<=", 50)][
        : int(cap < 99)
    ]
