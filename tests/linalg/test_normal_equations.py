import numpy as np
import pytest
from scipy import sparse

from pfmtrlp_cli.linalg import cholmod
from pfmtrlp_cli.linalg.backends import DenseBackend, SparseBackend, SplitBackend, choose_backend
from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.linalg.normal_equations import NormalEquations

BACKENDS = {
    "dense": DenseBackend,
    "sparse": SparseBackend,
    "dissected": SparseBackend,
    "split": lambda At: SplitBackend(At, np.array([0, 3])),
}


@pytest.fixture(params=BACKENDS)
def system_of(request, monkeypatch):
    if request.param == "dissected":
        monkeypatch.setattr(cholmod, "_FLOPS_TO_DISSECT", 0)

    def build(A):
        At = Rows.transpose_of(sparse.csc_array(A))
        return NormalEquations(At, backend=BACKENDS[request.param](At))

    return build


@pytest.mark.parametrize("seed", range(3))
def test_each_backend_solves_what_numpy_does(system_of, seed):
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(60, 90)) * (rng.random((60, 90)) < 0.05)
    system = system_of(A)
    for _ in range(2):
        d, e, rhs = 10 ** rng.uniform(-2, 2, 90), rng.uniform(0.1, 1, 60), rng.normal(size=60)
        system.factor(d, e)
        expected = np.linalg.solve((A * d) @ A.T + np.diag(e), rhs)
        np.testing.assert_allclose(system.solve(rhs), expected, rtol=1e-5, atol=1e-7)


def test_it_solves_the_pair_of_equations():
    rng = np.random.default_rng(0)
    A, d, e = rng.normal(size=(6, 9)), rng.uniform(0.1, 10, 9), rng.random(6)
    g, r, x = rng.normal(size=9), rng.normal(size=6), np.empty(9)
    system = NormalEquations(Rows.transpose_of(sparse.csc_array(A)))
    system.factor(d, e)
    y = system.solve_pair(g, r, x)
    np.testing.assert_allclose([*(A.T @ y - x / d), *(A @ x + e * y)], [*g, *r], atol=1e-12)


def test_dependent_and_empty_rows_do_not_stop_it(system_of):
    A = np.array([[1.0, 1, 0, 1, 0], [0, 1, 1, 0, 1], [1, 2, 1, 1, 1], [0, 0, 0, 0, 0]])
    system, b = system_of(A), A @ np.arange(5.0)
    system.boost = 1e-12
    system.factor(np.ones(5))
    np.testing.assert_allclose(A @ (A.T @ system.solve(b)), b, atol=1e-4)


def test_a_dense_column_stays_out_of_the_factor():
    A = sparse.hstack([sparse.eye_array(3000), np.ones((3000, 1))], format="csc")
    assert choose_backend(Rows.transpose_of(A)).solve_flops < 20 * A.nnz
