"""Crossover's bases, checked by SciPy's LU against the conditions of optimality."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from pfmtrlp_cli.core.crossover import Crossover
from pfmtrlp_cli.core.lp import Lp, Place
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.sparse import Matrix
from pfmtrlp_cli.core.watch import OutOfTimeError, Watch
from pfmtrlp_cli.model.solution import Status
from tests.random_lps import random_lp, truth

PLENTY = 10**6


def cross_over(lp, x, y, watch, *, most_steps, **tolerances):
    crossover = Crossover(lp, x, y, watch, **tolerances)
    crossover.clean_up(most_steps)
    return crossover


def lp_of(A, c, lower, upper):
    return Lp.of(Matrix.of(sp.csc_array(A, dtype=float)), c, lower, upper)


def violations(lp, result):
    """The largest primal and dual one of the basis, whose basic solution must be the result's."""
    A = sp.csc_array(lp.A.arrays(), shape=(lp.m, lp.n))
    M = sp.hstack([A, -sp.eye_array(lp.m)], format="csc")
    lower, upper, places = lp.lower_bounds, lp.upper_bounds, result.places
    cost, basic = np.append(lp.c, np.zeros(lp.m)), places == Place.BASIC
    assert basic.sum() == lp.m
    assert not np.any((places == Place.AT_ZERO) & (np.isfinite(lower) | np.isfinite(upper)))
    v = np.select([places == Place.AT_LOWER, places == Place.AT_UPPER], [lower, upper], 0.0)
    y = np.zeros(lp.m)
    if lp.m:
        lu = splu(M[:, basic])
        v[basic], y = lu.solve(-M @ v), lu.solve(cost[basic], "T")
    np.testing.assert_allclose(result.x, v[: lp.n], rtol=1e-7, atol=1e-7)
    np.testing.assert_allclose(result.y, y, rtol=1e-7, atol=1e-7)
    z = np.where(basic, 0, cost - M.T @ y)
    primal = np.maximum(lower - v, v - upper).max(initial=0)
    return primal, max((-z[v < upper]).max(initial=0), z[v > lower].max(initial=0))


def assert_optimal(lp, result, within=1e-9):
    assert result.is_optimal
    assert max(violations(lp, result)) <= within


def with_known_faces(seed, m, interior, unpriced=0.1, per_column=4):
    """A problem and an optimal pair at which `interior` columns lie between their bounds."""
    rng = np.random.default_rng(seed)
    n = 3 * m
    A = sp.random_array((m, n), density=min(per_column / m, 1), rng=rng, format="csc")
    A.data = rng.choice([-2.0, -1.0, 1.0, 1.5], A.nnz)
    inside = np.arange(n) < interior
    x = np.where(inside, rng.uniform(0.1, 1.9, n), 2.0 * (rng.random(n) < 0.2))
    z = np.where(inside | (rng.random(n) < unpriced), 0, rng.uniform(0.1, 1, n) * (1 - x))
    y, b = rng.normal(size=m), A @ x
    lp = lp_of(A, A.T @ y + z, np.append(np.zeros(n), b), np.append(np.full(n, 2.0), b))
    return lp, x, y


def blurred(vector, size):
    return vector + size * np.random.default_rng(0).normal(size=len(vector))


@pytest.mark.parametrize("interior", [0, 60, 150, 250, 450])
@pytest.mark.parametrize("per_column", [2, 4, 30])
def test_pushes_alone_take_an_optimal_pair_to_a_vertex(interior, per_column):
    lp, x, y = with_known_faces(interior, 150, interior, 0, per_column)
    result = cross_over(lp, blurred(x, 1e-12), blurred(y, 1e-12), Watch(), most_steps=0)
    assert_optimal(lp, result)
    assert result.pushes >= abs(interior - 150)
    assert lp.c @ result.x == pytest.approx(lp.c @ x, abs=1e-8)


@pytest.mark.parametrize("blur", [1e-8, 1e-5, 1e-2])
@pytest.mark.parametrize("seed", range(6))
def test_simplex_steps_finish_from_a_rough_point(seed, blur):
    lp, x, y = with_known_faces(seed, 200, 80 * seed)
    result = cross_over(lp, blurred(x, blur), blurred(y, blur), Watch(), most_steps=PLENTY)
    assert_optimal(lp, result)


def test_a_partition_that_is_a_basis_needs_nothing_more():
    lp, x, y = with_known_faces(0, 40, 40, unpriced=0, per_column=40)
    result = cross_over(lp, blurred(x, 1e-8), blurred(y, 1e-8), Watch(), most_steps=PLENTY)
    assert_optimal(lp, result)
    assert result.pushes == result.simplex_steps == 0


def test_any_point_gives_a_basis_which_is_optimal_if_one_is():
    for seed in range(300):
        problem, rubbish = random_lp(seed, largest=20), [0, 1, 1e300, np.nan, np.inf][seed % 5]
        lp = Scaled(problem).near
        x, y = blurred(np.zeros(lp.n), rubbish), blurred(np.zeros(lp.m), rubbish)
        result = cross_over(lp, x, y, Watch(), most_steps=PLENTY)
        is_optimal = max(violations(lp, result)) <= 1e-9
        assert result.is_optimal == is_optimal == (truth(problem)[0] is Status.OPTIMAL), seed


def test_the_partition_does_not_depend_on_the_unit_of_x():
    lp, x, y = with_known_faces(0, 40, 40, unpriced=0, per_column=40)
    lp = lp.changed(lower=lp.lower_bounds * 2**-30, upper=lp.upper_bounds * 2**-30)
    result = cross_over(lp, blurred(x, 1e-8) * 2**-30, blurred(y, 1e-10), Watch(), most_steps=0)
    assert_optimal(lp, result)
    assert result.pushes == 0


@pytest.mark.parametrize("extreme", [1e308, 1e150, 1e-200])
def test_numbers_that_overflow_still_give_a_basis(extreme):
    rng = np.random.default_rng(0)
    for seed in range(40):
        lp, x, y = with_known_faces(seed, 30, 2 * seed)
        A, c = sp.csc_array(lp.A.arrays(), shape=(lp.m, lp.n)), lp.c
        A.data[rng.random(A.nnz) < 0.1] = c[rng.random(lp.n) < 0.05] = extreme
        lp = lp_of(A, c, lp.lower_bounds, lp.upper_bounds)
        result = cross_over(lp, x, y, Watch(), most_steps=PLENTY)
        assert np.sum(result.places == Place.BASIC) == lp.m
        assert not result.is_optimal or np.isfinite([*result.x, *result.y]).all()


def test_the_limit_on_steps_holds():
    lp, x, y = with_known_faces(0, 100, 100)
    result = cross_over(lp, 0 * x, 0 * y, Watch(), most_steps=5)
    assert result.simplex_steps == 5
    assert not result.is_optimal
    assert max(violations(lp, result)) > 1e-9


def nearly_tied():
    """Maximise x below 1 and below 1 − 1e-11, at a point that takes the first for active."""
    lp = lp_of([[1], [1]], [-1], [-np.inf] * 3, [np.inf, 1, 1 - 1e-11])
    return lp, np.array([1 - 1e-9]), np.array([-1.0, 0.0])


def test_a_violation_within_the_tolerance_is_polished_away():
    lp, x, y = nearly_tied()
    assert_optimal(lp, cross_over(lp, x, y, Watch(), most_steps=PLENTY), within=0)


def test_a_violation_within_a_wide_tolerance_is_left():
    lp, x, y = nearly_tied()
    result = cross_over(lp, x, y, Watch(), primal_tolerance=1e-7, most_steps=PLENTY)
    assert_optimal(lp, result, within=1e-10)
    assert result.simplex_steps == 0


@pytest.mark.parametrize(("apart", "is_optimal"), [(1e-10, True), (1e-6, False)])
def test_dependent_equations_that_disagree(apart, is_optimal):
    b = [1, 1 + apart]
    lp = lp_of([[1, 1], [1, 1]], [1, 2], [0, 0, *b], [np.inf, np.inf, *b])
    result = cross_over(lp, np.array([1.0, 0]), np.array([0.5, 0.5]), Watch(), most_steps=PLENTY)
    assert result.is_optimal == is_optimal
    assert violations(lp, result)[0] == pytest.approx(apart)


def test_an_empty_problem():
    lp = lp_of(np.zeros((0, 0)), [], [], [])
    assert_optimal(lp, cross_over(lp, np.zeros(0), np.zeros(0), Watch(), most_steps=0))


def test_the_deadline_stops_it():
    lp, x, y = with_known_faces(0, 500, 250)
    with pytest.raises(OutOfTimeError):
        cross_over(lp, x, y, Watch(0.0), most_steps=PLENTY)


def test_bad_calls_are_refused():
    lp, x, y = nearly_tied()
    with pytest.raises(ValueError, match="entries"):
        cross_over(lp, y, y, Watch(), most_steps=1)
    with pytest.raises(ValueError, match="tolerances"):
        cross_over(lp, x, y, Watch(), dual_tolerance=np.nan, most_steps=1)
    with pytest.raises(TypeError):
        cross_over(Lp.__new__(Lp), x, y, Watch(), most_steps=1)
