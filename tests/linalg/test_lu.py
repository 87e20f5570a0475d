import numpy as np
from scipy import sparse

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.linalg.lu import lu_factor


def test_a_singular_matrix_is_refused_and_any_other_is_solved():
    """Entries of ±1 cancel exactly. SuperLU's `splu` crashes on some of these matrices."""
    refused = 0
    for seed in range(1500):
        rng = np.random.default_rng(seed)
        n = rng.integers(1, 40)
        K = rng.choice([-1.0, 1.0], (n, n)) * (rng.random((n, n)) < 2.5 / n)
        if seed % 2:
            K[np.arange(n), rng.permutation(n)] = 1.0
        factor = lu_factor(Rows.transpose_of(sparse.csc_array(K)), may_be_singular=True)
        refused += factor is None
        if np.linalg.matrix_rank(K) == n:
            np.testing.assert_allclose(factor.solve(K.sum(axis=1)), 1.0)
        elif not K.any(axis=0).all():
            assert factor is None
    assert refused > 700
