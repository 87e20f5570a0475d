"""Presolve on seeded models: HiGHS solves what is left, and the original judges what comes back."""

import time

import highspy
import numpy as np
import pytest
from scipy import sparse

from pfmtrlp_cli.core.lp import Lp, Place
from pfmtrlp_cli.core.presolve import ConflictError, Presolved, UnboundedError, presolve
from pfmtrlp_cli.core.sparse import Matrix
from pfmtrlp_cli.core.watch import OutOfTimeError, Watch

INF = np.inf
# In the order of HiGHS's own codes.
PLACES = np.array([Place.AT_LOWER, Place.BASIC, Place.AT_UPPER, Place.AT_ZERO], dtype=np.int8)


def lp_of(A, c, columns, rows):
    """`columns` and `rows` are pairs of bounds."""
    lower, upper = np.array([*columns, *rows], dtype=float).reshape(-1, 2).T
    return Lp.of(Matrix.of(sparse.csc_array(A, dtype=float)), c, lower, upper)


def matrix_of(lp):
    return sparse.csc_array(lp.A.arrays(), shape=(lp.m, lp.n))


def given_to_highs(lp, **options):
    highs, model = highspy.Highs(), highspy.HighsLp()
    for name, value in {"output_flag": False, "presolve": "off", **options}.items():
        highs.setOptionValue(name, value)
    model.num_row_, model.num_col_, model.offset_, model.col_cost_ = lp.m, lp.n, lp.offset, lp.c
    model.col_lower_, model.row_lower_ = np.split(lp.lower_bounds, [lp.n])
    model.col_upper_, model.row_upper_ = np.split(lp.upper_bounds, [lp.n])
    model.a_matrix_.value_, model.a_matrix_.index_, model.a_matrix_.start_ = lp.A.arrays()
    highs.passModel(model)
    return highs


def solved(lp, **options):
    """x, y and the places."""
    if lp.n == 0:
        return np.zeros(0), np.zeros(0), PLACES[:0]
    highs = given_to_highs(lp, **options)
    highs.run()
    solution, basis = highs.getSolution(), highs.getBasis()
    codes = [int(status) for status in basis.col_status + basis.row_status] if basis.valid else []
    return np.array(solution.col_value), np.array(solution.row_dual), PLACES[codes]


def values_and_prices(lp, x, y):
    return np.r_[x, lp.A.times(x)], np.r_[lp.c - lp.A.transposed_times(y), y]


def errors(lp, x, y):
    """The largest miss of a bound, the largest price of a wrong sign, and complementarity."""
    values, prices = values_and_prices(lp, x, y)
    pressed = np.where(prices > 0, lp.lower_bounds, lp.upper_bounds)
    exists = np.isfinite(pressed)
    return (
        np.maximum(lp.lower_bounds - values, values - lp.upper_bounds).max(initial=0),
        np.abs(prices[~exists]).max(initial=0),
        np.abs(prices[exists] * (values - pressed)[exists]).sum(),
    )


def assert_optimal_basis(lp, x, y, places):
    values, prices = values_and_prices(lp, x, y)
    lower, upper, basic = lp.lower_bounds, lp.upper_bounds, places == Place.BASIC
    assert max(errors(lp, x, y)) < 1e-7
    assert basic.sum() == lp.m
    B = np.c_[matrix_of(lp).toarray(), -np.eye(lp.m)][:, basic]
    assert np.linalg.matrix_rank(B) == lp.m
    assert prices[basic] == pytest.approx(0, abs=1e-8)
    targets = np.select([places == Place.AT_LOWER, places == Place.AT_UPPER], [lower, upper], 0)
    assert values[~basic] == pytest.approx(targets[~basic], abs=1e-8)
    assert np.isinf([lower, upper])[:, places == Place.AT_ZERO].all()


def random_lp(seed, kind):
    """Built around an optimum that is degenerate on both sides, with lines of the given kind."""
    rng = np.random.default_rng([seed, *kind.encode()])
    m, n = rng.integers(3, 14), rng.integers(3, 18)
    density = rng.choice([0.15, 0.3] if kind == "sparse" else [0.3, 0.5])
    numbers = [-2, -1, 1, 1, 3] if seed % 2 else [-1.7, -1, -0.3, 0.1, 1, 2.3]
    A = rng.choice(numbers, (m, n)) * (rng.random((m, n)) < density)
    if kind in ("short rows", "mixed"):
        for i in rng.integers(m, size=m // 2):
            A[i, rng.permutation(n)[rng.integers(1, 3) :]] = 0
    if kind in ("short columns", "mixed"):
        for j in rng.integers(n, size=n // 2):
            A[rng.permutation(m)[rng.integers(1, 3) :], j] = 0
    if kind in ("parallel rows", "mixed"):
        A = np.r_[A, A[rng.integers(m, size=4)] * rng.choice(numbers, (4, 1))]
    if kind in ("parallel columns", "mixed"):
        A = np.c_[A, A[:, rng.integers(n, size=6)] * rng.choice(numbers, 6)]
    if kind == "one sign":
        A = np.abs(A)
    m, n = A.shape
    x = rng.choice([0, 0, 1, -2, 0.7], n)
    values = np.r_[x, A @ x]
    below, above = rng.choice([0, 0, 0, 1, 5, INF, INF], (2, n + m))
    above[:n][(below + above)[:n] == 0] = rng.choice([0, 1, INF, INF])
    prices = rng.choice([0, 1, 2.5], n + m) * (below == 0)
    prices -= rng.choice([0, 1, 2.5], n + m) * (above == 0)
    c = prices[:n] + A.T @ prices[n:]
    c[np.abs(c) < 1e-12] = 0
    return Lp.of(Matrix.of(sparse.csc_array(A)), c, values - below, values + above, 3.0), c @ x + 3


KINDS = [
    "sparse",
    "short rows",
    "short columns",
    "parallel rows",
    "parallel columns",
    "one sign",
    "mixed",
]


def check_random_lp(seed, kind):
    lp, optimum = random_lp(seed, kind)
    presolved = presolve(lp, Watch())
    reduced = presolved.lp
    lower, upper, A = reduced.lower_bounds, reduced.upper_bounds, matrix_of(reduced)
    assert (lower < upper)[: reduced.n].all()
    assert (np.isfinite(lower) | np.isfinite(upper))[reduced.n :].all()
    assert np.diff(A.indptr).all()
    assert np.diff(A.tocsr().indptr).all()

    x, y, places = solved(reduced)
    assert reduced.c @ x + reduced.offset == pytest.approx(optimum, abs=1e-7)
    assert_optimal_basis(lp, *presolved.restore_basis(x, y, places))

    rng = np.random.default_rng(seed)
    x, y = solved(reduced, solver="ipx", run_crossover="off")[:2]
    x, y = x + 1e-9 * rng.normal(size=len(x)), y + 1e-9 * rng.normal(size=len(y))
    assert max(errors(lp, *presolved.restore(x, y))) <= 1e-9 + 1e3 * max(errors(reduced, x, y))


@pytest.mark.parametrize("kind", KINDS)
def test_an_optimum_of_what_is_left_restores_to_an_optimum(kind):
    for seed in range(100):
        check_random_lp(seed, kind)


def test_the_halves_of_a_free_column_become_one():
    A = np.random.default_rng(0).normal(size=(9, 6))
    lp = lp_of(np.c_[A, -A[:, 0]], [1, 1, 1, 1, 1, 1, -1], [(0, INF)] * 7, [(-1, 1)] * 9)
    reduced = presolve(lp, Watch()).lp
    assert reduced.n == 6


CONFLICTS = {
    "empty row": lambda miss: lp_of([[0]], [1], [(0, 1)], [(miss, 1)]),
    "singleton row": lambda miss: lp_of([[3]], [1], [(0, 1)], [(3 + miss, INF)]),
    "forcing row": lambda miss: lp_of([[1, 2, 3]], [1] * 3, [(0, 1)] * 3, [(-INF, -miss)]),
    "doubleton": lambda miss: lp_of([[1, 3]], [1, 1], [(0, INF)] * 2, [(-miss, -miss)]),
    "parallel rows": lambda miss: lp_of(
        [[1, 2, 3], [2, 4, 6]], [1, 1, 1], [(0, 1)] * 3, [(1, 1), (2 + miss, 2 + miss)]
    ),
    "cycle": lambda miss: lp_of(
        [[1, -1, 0], [0, 1, -1], [-1, 0, 1]],
        [1, 1, 1],
        [(0, 9)] * 3,
        [(1, 1), (-1, -1), (miss,) * 2],
    ),
}


@pytest.mark.parametrize("name", CONFLICTS)
def test_noise_is_a_conflict_and_rounding_is_not(name):
    presolve(CONFLICTS[name](1e-15), Watch())
    with pytest.raises(ConflictError):
        presolve(CONFLICTS[name](1e-11), Watch())
    presolve(CONFLICTS[name](1e-11), Watch(), tolerance=1e-10)


def test_a_thin_interior_is_not_taken_for_a_forcing_row():
    lp = lp_of([[1, 1, 2]], [-1, -2, -3], [(0, 1)] * 3, [(-INF, 1e-14)])
    presolved = presolve(lp, Watch())
    assert presolved.lp.n > 0 or presolved.lp.offset == pytest.approx(-2e-14, rel=1e-9, abs=0)


def test_an_improving_ray_is_reported():
    with pytest.raises(UnboundedError):
        presolve(lp_of([[1, 1]], [-1, 1], [(0, INF)] * 2, [(1, INF)]), Watch())


@pytest.mark.parametrize(("m", "n"), [(0, 0), (0, 2), (2, 0)])
def test_a_problem_without_rows_or_columns(m, n):
    lp = lp_of(np.zeros((m, n)), [1] * n, [(1, 2)] * n, [(-1, 1)] * m)
    presolved = presolve(lp, Watch())
    assert (presolved.lp.m, presolved.lp.n, presolved.lp.offset) == (0, 0, n)
    x, y, places = presolved.restore_basis(*solved(presolved.lp))
    assert (list(x), list(y), list(places)) == ([1] * n, [0] * m, [-1] * n + [0] * m)


def test_bad_arguments_are_refused():
    A = np.random.default_rng(0).normal(size=(4, 5))
    presolved = presolve(lp_of(A, A[0] + 1, [(0, INF)] * 5, [(-0.1, 0.1)] * 4), Watch())
    x, y, places = solved(presolved.lp)
    with pytest.raises(ValueError, match="expected a vector"):
        presolved.restore(x[1:], y)
    for place in (*Place, 7):
        with pytest.raises(ValueError, match=r"place|basic"):
            presolved.restore_basis(x, y, np.full_like(places, place))
    with pytest.raises(TypeError):
        Presolved.__new__(Presolved).restore(x, y)
    with pytest.raises(ValueError, match="tolerance"):
        presolve(presolved.lp, Watch(), np.nan)
    with pytest.raises(ValueError, match=r"Lp\.of"):
        presolve(Lp.__new__(Lp), Watch())
    with pytest.raises(ValueError, match="not finite"):
        presolve(lp_of([[np.nan]], [1], [(0, 1)], [(0, 1)]), Watch())


def test_the_time_limit_stops_it():
    n = 200_000
    lp = Lp.of(Matrix.of(sparse.eye_array(n, format="csc")), np.ones(n), *np.ones((2, 2 * n)))
    with pytest.raises(OutOfTimeError):
        presolve(lp, Watch(time.monotonic() - 1))


def size_after_presolve(lp):
    presolved = presolve(lp, Watch())
    assert_optimal_basis(lp, *presolved.restore_basis(*solved(presolved.lp)))
    return presolved.lp.m, presolved.lp.n


def with_hard_core(A, c, columns, rows):
    """The model, with its first three columns tied into ten rows that no rule can reduce."""
    rng = np.random.default_rng(0)
    core = rng.normal(size=(10, 11))
    A = np.block([[np.zeros((len(A), 8)), np.array(A)], [core, np.zeros((10, len(c) - 3))]])
    return lp_of(A, [*rng.normal(size=8), *c], [(-9, 9)] * 8 + columns, rows + [(-1, 1)] * 10)


def test_a_row_that_other_rows_imply_goes():
    A = [[1, 1, 0], [0, 1, 1], [1, 0.5, 1]]
    lp = with_hard_core(A, [-1] * 3, [(0, 9)] * 3, [(-INF, 1), (-INF, 1), (-INF, 2.5)])
    assert size_after_presolve(lp) == (12, 11)


def test_a_column_that_is_dearer_than_two_others_goes():
    A = [[1, 2, 3, 1, 0, 1], [3, 1, 2, 0, 1, 1]]
    lp = with_hard_core(A, [9, 9, 9, 1, 1, 2], [(-9, 9)] * 3 + [(0, INF)] * 3, [(1, INF)] * 2)
    assert size_after_presolve(lp) == (12, 13)


def test_a_huge_cost_is_not_spread_over_other_columns():
    lp = with_hard_core([[1, 2, 3, 1]], [0.1, 0.2, 0.3, 1e15], [(-9, 9)] * 3 + [(0, 1)], [(1, 1)])
    assert presolve(lp, Watch()).lp.c[8:11].tolist() == [0.1, 0.2, 0.3]


def test_a_long_chain_under_a_dense_row_collapses():
    n = 50_000
    chain = sparse.eye_array(n - 1, n) - sparse.eye_array(n - 1, n, k=1)
    lp = lp_of(
        sparse.vstack([chain, np.ones((1, n))]),
        np.ones(n),
        [(0, INF)] * n,
        [(0, 0)] * (n - 1) + [(n, INF)],
    )
    presolved = presolve(lp, Watch())
    assert presolved.lp.n == 0
    assert errors(lp, *presolved.restore(*solved(presolved.lp)[:2])) == pytest.approx([0, 0, 0])


@pytest.mark.parametrize("kind", KINDS)
def test_presolve_never_hides_that_there_is_no_optimum(kind):
    for seed in range(40):
        lp, _ = random_lp(seed, kind)
        rng = np.random.default_rng(seed)
        shift = rng.normal(size=lp.n + lp.m) * (rng.random(lp.n + lp.m) < 0.1)
        c = lp.c + rng.normal(size=lp.n) * (rng.random(lp.n) < 0.3)
        lp = lp.changed(c=c, lower=lp.lower_bounds + shift, upper=lp.upper_bounds + shift)
        try:
            found = has_optimum(presolve(lp, Watch()).lp)
        except (ConflictError, UnboundedError):
            found = False
        assert found == has_optimum(lp)


def has_optimum(lp):
    highs = given_to_highs(lp)
    highs.run()
    return lp.n == 0 or highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
