"""The verifier's own sparse solve, against LAPACK."""

import numpy as np
import pytest
from scipy import sparse

from pfmtrlp_cli.verify.elimination import solved


def by_rows(M):
    M = sparse.csr_array(M)
    return M.data, M.indices.astype(np.intc), M.indptr.astype(np.intp)


def random_matrix(rng, size):
    M = rng.normal(size=(size, size)) * (rng.random((size, size)) < rng.uniform(1, 4) / size)
    return M + np.diag(rng.uniform(1, 2, size))[rng.permutation(size)]


@pytest.mark.parametrize("seed", range(20))
def test_it_solves(seed):
    rng = np.random.default_rng(seed)
    M = random_matrix(rng, size := rng.integers(1, 150))
    right = rng.normal(size=size)
    z = solved(*by_rows(M), right, np.linalg.solve)
    assert np.abs(M @ z - right).max() < 1e-11 * np.abs(z).max()


def test_a_zero_pivot_gives_no_solution():
    M = np.eye(30)
    M[0, 1] = M[1, 0] = 1
    assert solved(*by_rows(M), np.ones(30), lambda *_: None) is None
    M[5, 5] = np.nan
    assert solved(*by_rows(M), np.ones(30), np.linalg.solve) is None


@pytest.mark.parametrize(
    ("indices", "starts"),
    [([0, 2], [0, 1, 2]), ([-1, 1], [0, 1, 2]), ([1, 1], [0, 2, 2]), ([0, 1], [0, 3, 2])],
)
def test_damaged_arrays_are_refused(indices, starts):
    arrays = np.ones(2), np.array(indices, np.intc), np.array(starts, np.intp)
    with pytest.raises(ValueError, match="not in order"):
        solved(*arrays, np.ones(2), np.linalg.solve)
