"""A large null vector, added to a false answer, hides its errors beside their terms."""

import numpy as np
import pytest

import pfmtrlp_cli as lp
from tests.random_lps import in_units

INF, HUGE = np.inf, 1e15


def model(A, rows, c, upper=INF):
    low, high = zip(*rows, strict=True)
    bounds = {"lower": np.zeros(len(c)), "upper": np.full(len(c), upper)}
    return lp.Problem(A=A, c=c, row_lower=low, row_upper=high, **bounds)


def sums_to_one(count):
    """min −Σz with each z = t, and t + u − v ≤ 1 with u = v."""
    A = np.zeros((count + 2, count + 3))
    A[:count, :count], A[:count, count] = np.eye(count), -1
    A[count:, count:] = [1, 1, -1], [0, 1, -1]
    return model(A, [(0, 0)] * count + [(-INF, 1), (0, 0)], [-1] * count + [0] * 3)


def shares(count, limit=INF):
    """The dual of that: each of many demands is met from their sum."""
    A = sums_to_one(count).A.toarray().T
    rows = [(1, 1)] * count + [(0, 0)] * 3
    lower = [-INF] * count + [0, -INF]
    low, high = zip(*rows, strict=True)
    c, upper = np.zeros(count + 2), np.full(count + 2, limit)
    return lp.Problem(A=A, c=c, row_lower=low, row_upper=high, lower=lower, upper=upper)


TWICE, APART = [[1, -1], [1, -1]], [(1, INF), (-INF, 0)]
PADDED = [*[1] * 101, HUGE, HUGE]
FALSE_CLAIMS = {
    "prices hide a gain": (
        model(TWICE, [(0, 0)] * 2, [-1, 0], upper=1),
        {"status": "optimal", "x": [0, 0], "y": [HUGE, -HUGE]},
    ),
    "values hide a conflict": (
        model(TWICE, APART, [0, 0]),
        {"status": "optimal", "x": [HUGE, HUGE], "y": [0, 0]},
    ),
    "values hide a conflict from a point": (
        model(TWICE, APART, [0, 0]),
        {"status": "optimal", "x": [HUGE, HUGE]},
    ),
    "values hide a conflict under a ray": (
        model(TWICE, APART, [-1, 0]),
        {"status": "unbounded", "x": [HUGE, HUGE], "certificate": [1, 1]},
    ),
    "values hide a violation": (
        model([[1, -1]], [(1, INF)], [1, -1]),
        {"status": "optimal", "x": [HUGE, HUGE], "y": [1]},
    ),
    "values hide a slack": (
        model([[1, -1]], [(-INF, 1)], [-1, 1]),
        {"status": "optimal", "x": [HUGE - 5, HUGE], "y": [-1]},
    ),
    "values pass a conflict off as rounded data": (
        model(TWICE, [(0, 0), (1e-5, 1e-5)], [0, 0]),
        {"status": "optimal", "x": [1e6, 1e6], "y": [0, 0], "shift": [0, -1e-5]},
    ),
    "a ray hides the row that stops it": (
        sums_to_one(100),
        {"status": "unbounded", "x": np.zeros(103), "certificate": PADDED},
    ),
    "a Farkas vector hides the column that helps": (
        shares(100),
        {"status": "infeasible", "certificate": PADDED},
    ),
    "a Farkas vector hides a column with a far bound": (
        shares(100, limit=1e9),
        {"status": "infeasible", "certificate": PADDED},
    ),
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", FALSE_CLAIMS)
def test_padding_makes_no_false_claim_precise(name, seed):
    problem, claim = FALSE_CLAIMS[name]
    rng = np.random.default_rng(seed)
    rows, columns = (2.0 ** rng.integers(-3 * seed, 1, size) for size in problem.A.shape)
    factors = {"x": 1 / columns, "y": 1 / rows, "shift": rows}
    factors["certificate"] = 1 / (columns if claim["status"] == "unbounded" else rows)
    vectors = {key: factors[key] * claim[key] for key in factors if key in claim}
    solution = lp.Solution(status=claim["status"], **vectors)
    found = lp.verify(in_units(problem, rows, columns), solution, exact=True)
    assert found.evidence in ("tolerance", None)


def test_large_values_that_hide_nothing_are_precise():
    claim = lp.Solution(status="optimal", x=[HUGE + 1, HUGE], y=[1])
    assert lp.verify(model([[1, -1]], [(1, INF)], [1, -1]), claim).evidence == "precise"


@pytest.mark.parametrize("seed", range(10))
def test_a_point_far_out_on_the_optimal_face_has_its_objective_or_is_not_precise(seed):
    rng = np.random.default_rng(seed)
    A, y = rng.normal(size=(10, 40)), rng.normal(size=10)
    A[:, -1] = -A[:, :-1].sum(axis=1)  # so all of x can grow together, at no cost
    x = rng.random(40)
    problem = model(A, list(zip(A @ x, A @ x, strict=True)), A.T @ y)
    for far in 10.0 ** np.arange(14):
        found = lp.verify(problem, lp.Solution(status="optimal", x=x + far, y=y))
        is_right = found.objective == pytest.approx(y @ A @ x, rel=1e-6)
        assert is_right or found.evidence != "precise"
        assert far > 1e3 or found.evidence == "precise"
