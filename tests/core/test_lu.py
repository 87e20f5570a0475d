"""The LU factors of a basis, against the matrix itself."""

import numpy as np
import pytest
import scipy.sparse as sp

from pfmtrlp_cli.core.lu.factor import Lu
from pfmtrlp_cli.core.sparse import Matrix
from pfmtrlp_cli.core.watch import OutOfTimeError, Watch


def with_rows(A):
    return sp.hstack([A, -sp.eye_array(A.shape[0])], format="csc")


def factor_and_check(A, basis, **settings):
    A = sp.csc_array(A)
    lu = Lu(Matrix.of(A), Watch())
    for name, value in settings.items():
        setattr(lu, name, value)
    mended = lu.factored(basis)
    assert np.all((mended == basis) | (mended >= A.shape[1]))
    B = with_rows(A)[:, mended]
    rhs = 1e-30 * np.random.default_rng(0).normal(size=A.shape[0])
    for matrix, x in ((B, lu.solved(rhs)), (B.T, lu.solved(rhs, transposed=True))):
        assert np.abs(matrix @ x - rhs).max() <= 1e-11 * (abs(matrix) @ np.abs(x)).max()
    return lu, mended


@pytest.mark.parametrize("seed", range(60))
def test_a_basis_keeps_as_many_variables_as_its_rank(seed):
    rng = np.random.default_rng(seed)
    m = int(rng.integers(1, 160))
    shown = rng.random((m, 2 * m)) < rng.choice([1.5, 3, 6, 40]) / m
    A = sp.csc_array(shown * rng.choice([-1.0, 1.0, 2.0], size=shown.shape))
    basis = rng.permutation(3 * m if seed % 2 else 2 * m)[:m]
    _, mended = factor_and_check(A, basis)
    columns = with_rows(A).toarray()
    assert np.linalg.matrix_rank(columns[:, mended]) == m
    assert np.isin(mended, basis).sum() == np.linalg.matrix_rank(columns[:, basis])


def test_a_dense_matrix_of_low_rank_is_completed_by_rows():
    rng = np.random.default_rng(1)
    _, mended = factor_and_check(
        rng.normal(size=(130, 70)) @ rng.normal(size=(70, 130)), range(130)
    )
    assert (mended < 130).sum() == 70


def test_dense_rows_and_columns_cost_linear_work():
    m, rng = 20_000, np.random.default_rng(2)
    band = sp.diags_array([1.0, 4.0, 1.0], offsets=[-1, 0, 1], shape=(m - 2, m - 2))
    border = rng.normal(size=(m - 2, 2))
    lu, mended = factor_and_check(sp.block_array([[band, border], [border.T, None]]), range(m))
    assert np.all(mended < m)
    assert lu.entries < 10 * m
    assert lu.work < 100 * m


def test_an_ill_conditioned_basis_is_kept_on_request():
    A = np.vander(np.linspace(0, 1, 28))
    assert np.any(factor_and_check(A, range(28))[1] >= 28)
    assert np.all(factor_and_check(A, range(28), singular_below=0.0, pivot_threshold=0.5)[1] < 28)


def test_stored_zeros_are_no_pivots():
    A = sp.csc_array(([0.0, 1.0, 0.0], [0, 0, 1], [0, 1, 3]), shape=(2, 2))
    assert list(factor_and_check(A, [0, 1])[1]) == [3, 1]


@pytest.mark.parametrize("poison", [np.nan, np.inf, 1e308, 5e-324])
def test_numbers_out_of_range_still_give_a_basis(poison):
    rng = np.random.default_rng(3)
    for _ in range(30):
        A = sp.random_array((60, 60), density=rng.uniform(0.03, 0.2), rng=rng, format="csc")
        A.data[rng.random(A.nnz) < 0.1] = poison
        assert len(set(Lu(Matrix.of(A), Watch()).factored(range(60)))) == 60


def test_bad_calls_are_refused():
    lu = Lu(Matrix.of(sp.eye_array(2, format="csc")), Watch())
    with pytest.raises(ValueError, match="no basis"):
        lu.solved([1, 1])
    with pytest.raises(ValueError, match="twice"):
        lu.factored([1, 1])
    with pytest.raises(ValueError, match="outside"):
        lu.factored([0, 4])


def test_no_rows():
    lu = Lu(Matrix.of(sp.csc_array((0, 0))), Watch())
    assert lu.factored([]).size == lu.solved([]).size == 0


def test_the_deadline_stops_a_factorisation():
    A = sp.csc_array(np.random.default_rng(4).normal(size=(400, 400)))
    with pytest.raises(OutOfTimeError):
        Lu(Matrix.of(A), Watch(0.0)).factored(range(400))
