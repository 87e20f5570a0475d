"""The matrix, the linear program and their scaling, against SciPy and NumPy."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

from pfmtrlp_cli.core.lp import Lp
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.sparse import Matrix
from pfmtrlp_cli.model.problem import Problem


def random_problem(seed, m=7, n=9):
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(m, n)) * (rng.random((m, n)) < 0.6)
    A *= 10.0 ** rng.integers(-3, 4, (m, 1)) * 10.0 ** rng.integers(-3, 4, n)
    return Problem(
        A=A,
        c=rng.normal(size=n),
        row_lower=-rng.random(m),
        row_upper=rng.random(m),
        lower=np.zeros(n),
        upper=np.where(rng.random(n) < 0.5, np.inf, 3.0),
        offset=5.0,
        maximize=bool(seed % 2),
    )


@pytest.mark.parametrize(("m", "n"), [(0, 0), (0, 3), (3, 0), (7, 9)])
def test_products_are_those_of_scipy(m, n):
    A, x, y = random_problem(0, m, n).A, np.arange(n) - 2.0, np.arange(m) + 1.0
    matrix = Matrix.of(A)
    assert matrix.times(x) == pytest.approx(A @ x)
    assert matrix.transposed_times(y) == pytest.approx(A.T @ y)
    assert matrix.transposed().times(y) == pytest.approx(A.T @ y)


@pytest.mark.parametrize(
    "damage",
    [
        {"indices": [0, 2]},
        {"indices": [-1, 0]},
        {"indices": [2**32, 1]},
        {"indices": [0, 0], "indptr": [0, 2, 2]},
        {"indptr": [0, 2, 1]},
        {"indptr": [0, 1, 3]},
        {"indptr": [0, 1]},
        {"format": "csr"},
    ],
)
def test_a_damaged_matrix_is_refused(damage):
    sound = {"shape": (2, 2), "data": [1, 2], "indices": [0, 1], "indptr": [0, 1, 2]}
    assert Matrix.of(SimpleNamespace(**sound, format="csc")).entries == 2
    with pytest.raises(ValueError, match=r"index|twice|expected"):
        Matrix.of(SimpleNamespace(**{"format": "csc", **sound, **damage}))


@pytest.mark.parametrize(
    "damage", [{"c": [np.nan]}, {"lower": [2, 0]}, {"upper": [np.nan, 1]}, {"lower": [0]}]
)
def test_unusable_costs_and_bounds_are_refused(damage):
    lp = Lp.of(Matrix.of(sparse.csc_array([[1.0]])), [1], [0, 0], [1, 1])
    with pytest.raises(ValueError, match=r"variable|expected"):
        lp.changed(**damage)


@pytest.mark.parametrize("seed", range(6))
def test_scaling_rounds_nothing_and_evens_the_entries_out(seed):
    problem = random_problem(seed)
    scaled, n = Scaled(problem), len(problem.c)
    lp, units = scaled.lp, scaled.units
    A = sparse.csc_array(lp.A.arrays(), shape=problem.A.shape)
    assert (A.toarray() * units[n:, None] / units[:n] == problem.A.toarray()).all()
    assert (lp.c * scaled.objective_unit / units[:n] == problem.c).all()
    assert (lp.upper_bounds * units == np.append(problem.upper, problem.row_upper)).all()
    assert lp.offset * scaled.objective_unit == problem.offset
    assert (scaled.objective_unit < 0) == problem.maximize
    assert abs(A.data).max() < 8
    assert scaled.near is lp


def test_a_bound_that_stands_for_none_is_far():
    problem = random_problem(0)
    scaled = Scaled(replace(problem, lower=np.append(-1e15, problem.lower[1:])))
    assert scaled.near.lower_bounds[0] == -np.inf < scaled.lp.lower_bounds[0]
    assert (scaled.near.lower_bounds[1:] == scaled.lp.lower_bounds[1:]).all()
