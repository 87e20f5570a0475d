"""The factor with 2 × 2 pivots and its selected inverse, against NumPy."""

import numpy as np
import pytest
from scipy import sparse

from pfmtrlp_cli.core.ldl.pairs import PairFactor
from pfmtrlp_cli.core.sparse import Matrix
from pfmtrlp_cli.core.watch import Watch


def factor_of(K):
    return PairFactor(Matrix.of(sparse.csc_array(K)), Watch())


@pytest.mark.parametrize("pairs", [0, 1, 2, 7, 60])
@pytest.mark.parametrize("density", [0.02, 0.3])
def test_it_solves_and_inverts(pairs, density):
    rng, n = np.random.default_rng(pairs), 2 * pairs
    half = rng.normal(size=(n, n)) * (rng.random((n, n)) < density)
    K = half + half.T + np.kron(np.eye(pairs), [[0, 20], [20, 0]])
    factor, inverse, right = factor_of(K), np.linalg.inv(K), rng.normal(size=n)
    assert factor.solve(right) == pytest.approx(inverse @ right)
    diagonal, entries = factor.selected_inverse()
    stored = sparse.csc_array(K).tocoo()
    is_upper = stored.row // 2 <= stored.col // 2
    assert diagonal == pytest.approx(np.diag(inverse))
    assert entries == pytest.approx(inverse[stored.row, stored.col] * is_upper)


@pytest.mark.parametrize("entry", [1.0, np.nan, np.inf])
def test_a_bad_pivot_is_an_error(entry):
    with pytest.raises(FloatingPointError, match="pivot 0"):
        factor_of(np.full((2, 2), entry))


def test_bad_arguments_are_refused():
    for K in np.eye(3), np.ones((2, 4)):
        with pytest.raises(ValueError, match="even size"):
            factor_of(K)
    with pytest.raises(TypeError):
        PairFactor.__new__(PairFactor)
    with pytest.raises(ValueError, match="2"):
        factor_of(np.eye(2)).solve(np.ones(3))
