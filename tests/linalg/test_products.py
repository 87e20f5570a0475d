"""Both ways to form A D Aᵀ + E, and the estimate of its size, against dense NumPy."""

import numpy as np
import pytest
from scipy import sparse

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.linalg.normal_matrix import ProductSize
from pfmtrlp_cli.linalg.products import SortedTriangle, Triangle
from pfmtrlp_cli.linalg.stored_products import StoredTriangle


def cases():
    """Entries of ±1 cancel often, and the sparser matrices have empty rows and columns."""
    for seed in range(60):
        rng = np.random.default_rng(seed)
        m, n = rng.integers(0, 12, 2)
        A = rng.choice([-1.0, 1.0], (m, n)) * (rng.random((m, n)) < rng.random())
        d, e = rng.choice([1.0, 2.0], n), rng.random(m)
        yield Rows.transpose_of(sparse.csc_array(A)), d, e, np.triu((A * d) @ A.T + np.diag(e))


@pytest.mark.parametrize("kind", [Triangle, StoredTriangle])
def test_a_triangle_is_that_of_the_dense_product(kind):
    for At, d, e, expected in cases():
        np.testing.assert_allclose(kind(At).at(d, e).dense(), expected)


@pytest.mark.parametrize("kind", [SortedTriangle, StoredTriangle])
def test_a_sorted_triangle_keeps_its_pattern_with_the_diagonal_first(kind):
    for At, d, e, expected in cases():
        triangle = kind(At)
        values = np.full(len(triangle.indices), np.nan)
        triangle.fill(d, e, values)
        found = Rows(triangle.indptr, triangle.indices, values, At.width)
        np.testing.assert_allclose(found.dense(), expected)
        assert found.as_scipy().has_canonical_format
        assert triangle.indices[triangle.indptr[:-1]].tolist() == list(range(At.width))


def test_columns_with_one_pattern_count_once_in_the_estimate():
    A = np.kron(np.eye(50), np.ones((3, 20)))
    At = Rows.transpose_of(sparse.csc_array(A))
    assert ProductSize.of(At.transposed(), At).entries == np.count_nonzero(np.triu(A @ A.T))
