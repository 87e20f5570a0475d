from fractions import Fraction

import numpy as np
import pytest

from pfmtrlp_cli.core.crossover import mended
from pfmtrlp_cli.core.lp import Place
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.vertex.equations import SingularError
from pfmtrlp_cli.core.vertex.rounding import Rounding
from pfmtrlp_cli.core.vertex.vertex import Vertex
from pfmtrlp_cli.core.watch import OutOfTimeError, Watch
from pfmtrlp_cli.model.problem import Problem
from tests.random_lps import random_lp, truth
from tests.support import equations

L, B, U, Z = Place.AT_LOWER, Place.BASIC, Place.AT_UPPER, Place.AT_ZERO


def vertex_of(problem, places, watch=None, **changes):
    scaled = Scaled(problem)
    return Vertex(scaled.lp, places, Rounding(scaled), watch or Watch(), **changes)


def square(A, b, c=None, **rest):
    n = len(b)
    problem = equations(A, b, np.ones(n) if c is None else c, lower=-np.inf)
    return vertex_of(problem, [B] * n + [L] * n, **rest)


def solved_exactly(A, b):
    rows = [[*map(Fraction, row), Fraction(value)] for row, value in zip(A, b, strict=True)]
    for k in range(len(rows)):
        rows[k:] = sorted(rows[k:], key=lambda row: row[k] == 0)
        pivot = [entry / rows[k][k] for entry in rows[k]]
        rows = [[a - row[k] * p for a, p in zip(row, pivot, strict=True)] for row in rows]
        rows[k] = pivot
    return [float(row[-1]) for row in rows]


@pytest.mark.parametrize("size", range(1, 10))
def test_values_and_prices_are_right_to_15_digits_up_to_a_condition_of_1e11(size):
    hilbert = 1 / (1 + np.add.outer(np.arange(size), np.arange(size)))
    b, c = np.random.default_rng(size).standard_normal((2, size))
    x, y, basic = square(hilbert, b, c).in_users_units()
    assert x == pytest.approx(solved_exactly(hilbert, b), rel=1e-15, abs=0)
    assert y == pytest.approx(solved_exactly(hilbert.T, c), rel=1e-15, abs=0)
    assert basic.tolist() == [True] * size + [False] * size


@pytest.mark.parametrize("seed", range(20))
def test_a_zero_is_exact_and_a_small_number_stays(seed):
    rng = np.random.default_rng(seed)
    A = np.zeros((7, 7))
    A[:6, :6], A[6, 6], A[0, 6] = rng.uniform(1, 2, (6, 6)) + 9 * np.eye(6), 1, 1
    x = np.r_[rng.uniform(1, 2, 3), 0, 0, 0, 1e-20]
    found = square(A, A @ x).in_users_units()[0]
    assert found == pytest.approx(x, rel=1e-13, abs=0)


@pytest.mark.parametrize("seed", range(30))
def test_faults_and_the_tableau_agree_with_dense_algebra(seed):
    rng, m, n = np.random.default_rng(seed), 4, 7
    problem = Problem(
        A=rng.standard_normal((m, n)),
        c=rng.standard_normal(n),
        row_lower=-rng.random(m),
        row_upper=rng.random(m),
        lower=-rng.random(n),
        upper=rng.random(n),
    )
    places = rng.permutation([B] * m + [*rng.choice([L, U], n)])
    vertex, basic = vertex_of(problem, places), places == B
    lp = vertex.lp
    M = np.c_[np.array([lp.A.times(column) for column in np.eye(n)]).T, -np.eye(m)]
    tableau, cost = np.linalg.solve(M[:, basic], M), np.r_[lp.c, np.zeros(m)]
    v = np.where(places == L, lp.lower_bounds, lp.upper_bounds) * ~basic
    v[basic], d = -tableau @ v, (cost - cost[basic] @ tableau) * ~basic
    excess, gain = v - np.clip(v, lp.lower_bounds, lp.upper_bounds), d * (d * places > 0)
    assert np.r_[vertex.values, vertex.reduced_costs] == pytest.approx(np.r_[v, d])
    assert np.r_[vertex.excess, vertex.gain] == pytest.approx(np.r_[excess, gain])
    assert vertex.faults == np.count_nonzero(excess) + np.count_nonzero(gain)
    for row, k in zip(tableau, basic.nonzero()[0], strict=True):
        assert vertex.tableau_row(k, -1.0)[1] == pytest.approx(row * ~basic)
    for k in (~basic).nonzero()[0]:
        assert vertex.tableau_column(k, -1.0)[basic] == pytest.approx(tableau[:, k])


def test_a_difference_of_one_in_1e15_is_a_fault_where_the_data_are_whole():
    problem = equations([[1], [1]], [1e15, 1e15 + 1], [1])
    assert vertex_of(problem, [B, L, B]).primal_faults == 1


def test_an_allowed_violation_and_offsets_remove_faults():
    problem = equations([[1, 1], [1, 1]], [1, 1.25], [1, 0.5])
    places, units = [B, L, L, B], Scaled(problem).units
    plain = vertex_of(problem, places)
    assert (plain.primal_faults, plain.dual_faults) == (1, 1)
    assert vertex_of(problem, places, allowed_violation=0.25 / units).primal_faults == 0
    assert vertex_of(problem, places, row_offsets=plain.excess[2:]).primal_faults == 0
    assert vertex_of(problem, places, cost_offsets=-plain.gain[:2]).dual_faults == 0


def test_a_dependent_column_is_replaced_and_put_on_a_bound():
    vertex = vertex_of(equations([[1, 1], [1, 1]], [3, 3], [1, 1], lower=1), [B, B, L, L])
    assert (vertex.replaced, vertex.faults) == (1, 0)
    assert sorted(vertex.in_users_units()[0]) == [1, 2]


def test_a_place_without_its_bound_becomes_one_with_a_bound():
    vertex = vertex_of(equations([[1, 1, 1]], [5], [1, 1, 1], lower=1), [U, Z, B, L])
    assert vertex.places.tolist() == [L, L, B, L]
    assert vertex.in_users_units()[0].tolist() == [1, 1, 3]


def test_a_problem_without_rows_has_a_vertex():
    vertex = vertex_of(equations(np.zeros((0, 2)), [], [1, -1], upper=2), [L, L])
    assert (vertex.gain != 0).tolist() == [False, True]


def test_simplex_steps_from_the_slack_basis_reach_the_optimum_if_there_is_one():
    for problem in map(random_lp, range(100)):
        (m, n), (status, optimum) = problem.A.shape, truth(problem)
        places, _, is_optimal = mended(Scaled(problem).lp, [L] * n + [B] * m, Watch(), 1000)
        assert is_optimal == (status == "optimal")
        if is_optimal:
            x = vertex_of(problem, places).in_users_units()[0]
            assert problem.objective(x) == pytest.approx(optimum, abs=1e-9)


def test_bad_input_is_refused():
    problem = equations([[1, 2]], [1], [1, 1])
    vertex = vertex_of(problem, [B, L, L])
    for places in [B, L], [B, L, 7]:
        with pytest.raises(ValueError, match=r"entries|place"):
            vertex_of(problem, places)
    for places, changes in ([B, B, L], {}), ([B, L, L], {"row_offsets": [np.nan]}):
        with pytest.raises(SingularError):
            vertex_of(problem, places, **changes)
    for method, k in (vertex.tableau_row, 1), (vertex.tableau_column, 0), (vertex.tableau_row, 3):
        with pytest.raises(ValueError, match="basic"):
            method(k, 1.0)
    with pytest.raises(ValueError, match="basic"):
        mended(vertex.lp, [B, B, L], Watch(), 1)
    with pytest.raises(ValueError, match="another problem"):
        Vertex(vertex.lp, [B, L, L], Rounding(Scaled(problem)), Watch())
    with pytest.raises(TypeError):
        Vertex.__new__(Vertex).in_users_units()
    with pytest.raises(TypeError):
        Rounding(Scaled.__new__(Scaled))


def test_a_deadline_stops_it():
    with pytest.raises(OutOfTimeError):
        square(np.random.default_rng(0).random((400, 400)), np.ones(400), watch=Watch(0.0))
