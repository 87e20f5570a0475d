"""The Newton system in all its forms, against dense algebra."""

import numpy as np
import pytest
from scipy import sparse

from pfmtrlp_cli.base.errors import TooLargeError
from pfmtrlp_cli.core.kkt.factored import factored
from pfmtrlp_cli.core.kkt.iterative import iterative, kkt_system
from pfmtrlp_cli.core.sparse import Matrix
from pfmtrlp_cli.core.watch import OutOfTimeError, Watch


def scattered(rng, m, n, per_column):
    rows, columns = rng.integers(m, size=n * per_column), np.arange(n).repeat(per_column)
    return sparse.csc_array((rng.normal(size=len(rows)), (rows, columns)), shape=(m, n))


def with_slacks(*blocks):
    return sparse.hstack([*blocks, sparse.eye_array(blocks[0].shape[0])], format="csc")


def arrow(rng):
    top = sparse.csc_array(rng.normal(size=(4, 1205)))
    rest = sparse.hstack([scattered(rng, 600, 1200, 1), rng.normal(size=(600, 5))])
    return with_slacks(sparse.vstack([top, rest]))


# Each with whether some columns should stay out of A D Aᵀ.
SHAPES = {
    "sparse": (lambda rng: with_slacks(scattered(rng, 80, 200, 2)), False),
    "filled": (lambda rng: with_slacks(scattered(rng, 900, 3000, 4)), False),
    "long columns": (lambda rng: with_slacks(scattered(rng, 150, 900, 20)), False),
    "dense": (lambda rng: sparse.csc_array(rng.normal(size=(300, 700))), False),
    "tall": (lambda rng: with_slacks(sparse.csc_array(rng.normal(size=(900, 30)))), True),
    "tall and sparse": (lambda rng: with_slacks(scattered(rng, 100, 1500, 3).T), True),
    "dense rows and columns": (arrow, True),
}


SYSTEMS = {
    "chosen": lambda A: factored(A, Watch()),
    "normal": lambda A: factored(A, Watch(), normal_only=True),
    "iterative": lambda A: iterative(A, Watch()),
}


@pytest.mark.parametrize("kind", SYSTEMS)
@pytest.mark.parametrize("shape", SHAPES)
def test_both_equations_hold(shape, kind):
    rng, (make, keeps) = np.random.default_rng(0), SHAPES[shape]
    A = make(rng)
    (m, n), system = A.shape, SYSTEMS[kind](Matrix.of(A))
    assert bool(system.kept) == (keeps and kind == "chosen")
    for _ in range(2):
        d, e = 10 ** rng.uniform(-1, 1, n), rng.random(m) / 100
        g, r = rng.normal(size=n), rng.normal(size=m)
        system.factor(d, e)
        x, y = system.solve(r, g)
        assert A.T @ y - x / d == pytest.approx(g, abs=1e-7)
        assert A @ x + e * y == pytest.approx(r, abs=1e-7)


@pytest.mark.parametrize("seed", range(60))
def test_small_systems_agree_with_numpy(seed):
    rng = np.random.default_rng(seed)
    m, n = rng.integers(0, 40, 2)
    A = rng.normal(size=(m, n)) * (rng.random((m, n)) < rng.random(n) ** 3)
    d, e, r = 0.1 + rng.random(n), 0.1 + rng.random(m), rng.normal(size=m)
    system = factored(Matrix.of(sparse.csc_array(A)), Watch())
    system.factor(d, e)
    assert system.solve(r)[1] == pytest.approx(np.linalg.solve(A * d @ A.T + np.diag(e), r))


@pytest.mark.parametrize("seed", range(10))
def test_dependent_rows_need_no_second_factorisation(seed):
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(120, 40)) @ scattered(rng, 40, 150, 3)
    d, r = 10 ** rng.uniform(-3, 3, 150), A @ rng.normal(size=150)
    system = factored(Matrix.of(sparse.csc_array(A)), Watch(), normal_only=True)
    system.factor(d, 1e-30)
    assert A @ system.solve(r)[0] == pytest.approx(r, abs=1e-5)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_matrix_that_is_not_finite_is_refused(bad):
    system = factored(Matrix.of(sparse.csc_array([[1.0, 2.0], [0.0, 1.0]])), Watch())
    with pytest.raises(FloatingPointError):
        system.factor(np.array([1.0, bad]), 1.0)
    with pytest.raises(ValueError, match="2 entries"):
        system.solve(np.ones(3))


def test_a_factor_beyond_the_limit_is_refused_with_its_size(monkeypatch):
    monkeypatch.setenv("PFMTRLP_MAX_FACTOR_BYTES", "1e5")
    with pytest.raises(TooLargeError, match=r"needs about .* GB"):
        factored(Matrix.of(SHAPES["filled"][0](np.random.default_rng(0))), Watch())


def test_a_deadline_that_has_passed_stops_the_work():
    A = SHAPES["filled"][0](np.random.default_rng(0))
    with pytest.raises(OutOfTimeError):
        factored(Matrix.of(A), Watch(0.0)).factor(np.ones(A.shape[1]), 1.0)


@pytest.mark.parametrize("spread", [0, 4, 10])
def test_conjugate_gradients_find_a_preconditioner_however_far_the_weights_spread(spread):
    rng = np.random.default_rng(0)
    A = with_slacks(scattered(rng, 400, 2000, 4))
    system, r = iterative(Matrix.of(A), Watch()), rng.normal(size=400)
    system.factor(10 ** (spread * (rng.random(2400) ** 8 - 0.5)), 1e-12)
    assert A @ system.solve(r)[0] == pytest.approx(r, abs=1e-5)
    assert 0 < system.steps < 1000
    assert spread or not system.is_direct


def test_only_a_dense_factor_gives_way_to_conjugate_gradients():
    rng = np.random.default_rng(0)
    assert kkt_system(Matrix.of(with_slacks(scattered(rng, 300, 900, 4))), Watch()).is_direct
    assert not kkt_system(Matrix.of(with_slacks(scattered(rng, 5000, 15000, 4))), Watch()).is_direct


@pytest.mark.parametrize("threads", [2, 5])
@pytest.mark.parametrize("shape", [(1500, 4000, 3), (8000, 9000, 2)])
def test_threads_change_no_bit(shape, threads):
    rng = np.random.default_rng(0)
    A = with_slacks(scattered(rng, *shape))
    d, r, found = 0.1 + rng.random(A.shape[1]), rng.normal(size=A.shape[0]), []
    for count in (1, threads):
        system = factored(Matrix.of(A), Watch(threads=count))
        for _ in range(2):
            system.factor(d, 1e-3)
            found.append(system.solve(r)[1].tobytes())
    assert len(set(found)) == 1
