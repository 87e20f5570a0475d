"""One conformance test for every way to factor the Newton system, and the choice among them."""

import numpy as np
import pytest
from scipy import sparse

import pfmtrlp_cli as lp
from pfmtrlp_cli.linalg import augmented_system, normal_matrix
from pfmtrlp_cli.linalg.augmented_system import AugmentedSystem
from pfmtrlp_cli.linalg.cholmod import SparseFactor
from pfmtrlp_cli.linalg.forms import Core, DualNormal, PrimalNormal, QuasiDefinite
from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.linalg.normal_matrix import (
    BorderedNormal,
    DenseNormal,
    FilledNormal,
    ProductSize,
    SparseNormal,
)
from pfmtrlp_cli.problems.generators import network_flow, with_dense_columns


def sized(matrix):
    return lambda At: matrix(At, ProductSize.of(At.transposed(), At))


def primal(matrix):
    return lambda A, At: PrimalNormal(A, At, matrix(At))


def dual(matrix):
    def build(A, At):
        core = Core(A, At)
        return DualNormal(core, primal(matrix)(core.At, core.At.transposed()))

    return build


FORMS = {
    "dense": primal(DenseNormal),
    "filled": primal(sized(FilledNormal)),
    "sparse": primal(sized(SparseNormal)),
    "bordered": primal(lambda At: BorderedNormal(At, np.array([0, 3]))),
    "dual-dense": dual(DenseNormal),
    "dual-sparse": dual(sized(SparseNormal)),
    "ldl": lambda A, At: QuasiDefinite(Core(A, At)),
}


def system_of(A):
    return AugmentedSystem(Rows.transpose_of(sparse.csc_array(A)))


def random_matrix(rng, density=0.05):
    return rng.normal(size=(60, 90)) * (rng.random((60, 90)) < density)


@pytest.fixture(params=FORMS)
def _each_form(request, monkeypatch):
    build = FORMS[request.param]
    monkeypatch.setattr(augmented_system, "choose_form", lambda A, At, **_: build(A, At))


@pytest.mark.usefixtures("_each_form")
@pytest.mark.parametrize("density", [0.02, 0.05, 0.6])
def test_it_solves_what_numpy_does(density):
    rng = np.random.default_rng(0)
    A = random_matrix(rng, density)
    system = system_of(A)
    for _ in range(2):
        d, e = 10 ** rng.uniform(-2, 2, 90), rng.uniform(0.1, 1, 60)
        g, r, x = rng.normal(size=90), rng.normal(size=60), np.empty(90)
        system.factor(d, e)
        y = system.solve_pair(g, r, x)
        np.testing.assert_allclose([*(A.T @ y - x / d), *(A @ x + e * y)], [*g, *r], atol=1e-5)
        expected = np.linalg.solve((A * d) @ A.T + np.diag(e), r)
        np.testing.assert_allclose(system.solve(r), expected, rtol=1e-5, atol=1e-7)


@pytest.mark.usefixtures("_each_form")
def test_dependent_and_empty_rows_do_not_stop_it():
    A = np.array([[1.0, 1, 0, 1, 0], [0, 1, 1, 0, 1], [1, 2, 1, 1, 1], [0, 0, 0, 0, 0]])
    system, b = system_of(A), A @ np.arange(5.0)
    system.boost = 1e-12
    system.factor(np.ones(5))
    np.testing.assert_allclose(A @ (A.T @ system.solve(b)), b, rtol=1e-3, atol=1e-9)


@pytest.mark.usefixtures("_each_form")
@pytest.mark.parametrize("density", [0.05, 0.6])
@pytest.mark.parametrize("bad", [np.nan, -1e6])
def test_a_pivot_that_is_nan_or_has_the_wrong_sign_has_failed(density, bad):
    form = system_of(random_matrix(np.random.default_rng(1), density)).form
    e = np.ones(60)
    e[7] = bad
    with np.errstate(invalid="ignore"):
        assert not form.factor(np.ones(90), e, 0.0)
    assert form.factor(np.ones(90), np.ones(60), 0.0)


@pytest.mark.usefixtures("_each_form")
def test_a_matrix_that_no_boost_mends_is_an_error():
    system = system_of(random_matrix(np.random.default_rng(1)))
    with np.errstate(invalid="ignore"), pytest.raises(FloatingPointError):
        system.factor(np.full(90, np.nan))


@pytest.mark.parametrize("most_stored", [0, 100])
def test_entries_that_cancel_keep_their_place(monkeypatch, most_stored):
    monkeypatch.setattr(normal_matrix, "MOST_STORED", most_stored)
    A = np.array([[1.0, 1, 0], [1, -1, 1], [0, 0, 1]])
    normal = sized(SparseNormal)(Rows.transpose_of(sparse.csc_array(A)))
    assert normal.factor(np.ones(3), 1.0, 0.0)
    np.testing.assert_allclose((A @ A.T + np.eye(3)) @ normal.solve(np.ones(3)), 1)


def test_a_sparse_factor_wants_each_pivot_to_have_its_own_sign():
    factor = SparseFactor(np.array([0, 2, 3]), np.array([0, 1, 1]), negative=1)
    for values, is_sound in ([-2, 1, 3], True), ([2, 1, 3], False), ([-2, 1, -3], False):
        factor.values[:] = values
        assert factor.factor() == is_sound


@pytest.mark.parametrize("count", [1, 200, 201, 400])
@pytest.mark.parametrize("transposed", [False, True])
def test_no_count_of_dense_lines_is_a_cliff(count, transposed):
    problem = with_dense_columns(8000, count, 500, transposed)
    assert system_of(problem.A).form.cost.bytes < 100e6  # A D Aᵀ in full is 512 MB


@pytest.mark.parametrize("transposed", [False, True])
def test_a_problem_with_dense_lines_is_solved(transposed):
    problem = with_dense_columns(1500, 60, 300, transposed)
    result = lp.solve(problem, crossover=False)
    assert result.success
    assert result.objective == pytest.approx(lp.solve(problem, "highs").objective, rel=1e-7)


def test_a_factor_that_cannot_fit_is_refused_with_its_size_and_a_way_out(monkeypatch):
    monkeypatch.setenv("PFMTRLP_MAX_FACTOR_BYTES", "1e5")
    result = lp.solve(network_flow(np.random.default_rng(0), 3000, commodities=1), crossover=False)
    assert result.status == "error"
    assert all(words in result.message for words in (" GB", "highs-ipx", "MAX_FACTOR_BYTES"))


def test_the_switch_to_a_steadier_form_comes_once(monkeypatch):
    monkeypatch.setattr(augmented_system, "choose_form", lambda A, At, **_: FORMS["ldl"](A, At))
    system = system_of(random_matrix(np.random.default_rng(0)))
    assert [system.switch_to_steadier_form() for _ in range(2)] == [True, False]
    assert isinstance(system.form, PrimalNormal)
