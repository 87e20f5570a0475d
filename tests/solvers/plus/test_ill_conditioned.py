"""Kinds of problem on which the normal equations lose their digits, against HiGHS."""

import numpy as np
import pytest

import pfmtrlp_cli as lp
from tests.random_lps import truth


def inequalities(A, b, c, lower=-np.inf, upper=np.inf):
    return lp.Problem(
        A=A,
        c=c,
        row_lower=np.full(len(b), -np.inf),
        row_upper=b,
        lower=np.broadcast_to(lower, len(c)),
        upper=np.broadcast_to(upper, len(c)),
    )


def minimax(X, y, bound=np.inf):
    ones = np.ones((len(y), 1))
    A = np.block([[X, -ones], [-X, -ones]])
    return inequalities(A, np.r_[y, -y], np.eye(A.shape[1])[-1], -bound, bound)


def polynomial_fit(rng):
    t = np.linspace(0, 1, 60)
    return minimax(np.vander(t, 9), np.sin(3 * t) + 0.01 * rng.normal(size=60))


def fit_with_loose_bounds(rng):
    X = rng.normal(size=(80, 5)) * np.logspace(0, 4, 5)
    return minimax(X, X @ rng.normal(size=5) + rng.normal(size=80), bound=1e8)


def markov_decisions(rng):
    """With a discount of 0.9999, x is 10,000 times the size of b."""
    moves = (
        rng.random((60, 20)) * (rng.random((60, 20)) < 0.1) + np.eye(20)[rng.integers(0, 20, 60)]
    )
    moves /= moves.sum(axis=1, keepdims=True)
    A = 0.9999 * moves - np.eye(20).repeat(3, axis=0)
    return inequalities(A, -rng.random(60), np.ones(20))


def free_columns_beside_big_bounds(rng):
    A, big = rng.integers(-3, 4, (5, 7)) * (rng.random((5, 7)) < 0.6), 10.0 ** rng.integers(5, 10)
    kinds = np.array([(-np.inf, np.inf), (0, np.inf), (-2, 5), (0, big), (0, big), (-big, big)])
    b = A @ rng.integers(0, 3, 7) + rng.integers(0, 3, 5)
    return inequalities(A, b, rng.integers(-3, 4, 7), *kinds[rng.integers(0, 6, 7)].T)


@pytest.mark.parametrize(
    ("kind", "seeds"),
    [
        (polynomial_fit, 3),
        (fit_with_loose_bounds, 3),
        (markov_decisions, 3),
        (free_columns_beside_big_bounds, 300),
    ],
)
def test_it_agrees_with_highs(kind, seeds):
    for seed in range(seeds):
        problem = kind(np.random.default_rng(seed))
        result, (status, optimum) = lp.solve(problem), truth(problem)
        assert (result.status, result.verified) == (status, True), seed
        if optimum is not None:
            assert result.objective == pytest.approx(optimum, rel=1e-6, abs=1e-6), seed


@pytest.mark.parametrize("name", ["transport-20", "blending-90", "exam-1"])
def test_a_tolerance_beyond_reach_is_no_reason_to_repair(name, crossover):
    result = lp.solve(lp.read(name), tol=1e-15, crossover=crossover)
    assert (result.status, result.shift) in (("optimal", 0), ("stalled", 0))
    assert result.kkt_error < 1e-6
