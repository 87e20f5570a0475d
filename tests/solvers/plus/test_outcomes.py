from dataclasses import replace

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.problems.generated import BUILTIN
from tests.exact.families import model
from tests.random_lps import random_lp
from tests.support import equations

# Two meters on one pipe disagree by 0.2, and a third row has nothing to do with it.
METERS = equations([[1, 0], [1, 0], [0, 1]], [1.0, 1.2, 5.0], [1, 1])


def test_a_conflict_beyond_max_shift_is_infeasible_with_its_distance():
    result = lp.solve(METERS)
    assert (result.status, result.verified) == ("infeasible", True)
    np.testing.assert_allclose(result.row_shift, [0.1, -0.1, 0], atol=1e-5)


def test_the_same_conflict_can_be_accepted():
    result = lp.solve(METERS, max_shift=0.11)
    assert (result.status, result.verified) == ("repaired", True)
    np.testing.assert_allclose(result.x, [1.1, 5], atol=1e-5)


@pytest.mark.parametrize("unit", [1e9, 1e12, 1e17])
def test_a_repair_heeds_far_bounds_that_are_real(unit, crossover):
    """Two plants of 2 and 3 units cannot meet a demand of 5.3. The limit of 1e20 means none."""
    A, lower = [[1, 1], [1, 0], [0, 1], [1, 3]], [5.3 * unit, -np.inf, -np.inf, -np.inf]
    problem = model(A, [1, 2], lower, [np.inf, 2 * unit, 3 * unit, 1e20])
    result = lp.solve(problem, max_shift=unit, crossover=crossover)
    assert (result.status, result.verified) == ("repaired", True)
    np.testing.assert_allclose(result.row_shift / unit, [-0.1, 0.1, 0.1, 0], atol=1e-5)


def test_the_distance_is_in_the_users_units():
    result = lp.solve(equations([[1000], [1]], [1000, 1 + 1e-5], [1]))
    np.testing.assert_allclose(result.row_shift, [0, -1e-5], atol=2e-8)


@pytest.mark.parametrize("name", BUILTIN)
def test_noise_is_repaired_by_less_than_itself_unless_that_is_forbidden(name):
    clean = lp.read(name)
    noisy = add_noise(clean, 1e-5, 0)
    result, strict = lp.solve(noisy), lp.solve(noisy, max_shift=0)
    assert (result.status, result.verified) == ("repaired", True)
    assert result.kkt_error <= 1e-6
    assert np.linalg.norm(result.row_shift) <= np.linalg.norm(noisy.row_upper - clean.row_upper)
    assert (strict.status, strict.verified) == ("infeasible", True)
    assert lp.solve(clean).status == "optimal"


def test_a_far_bound_holds_when_it_matters():
    result = lp.solve(equations([[1, -1]], [1], [-1, 0], upper=1e10))
    assert result.success
    assert result.objective == pytest.approx(-1e10)


def test_a_problem_without_columns():
    assert lp.solve(equations(np.zeros((1, 0)), [0], [], offset=3)).objective == 3
    assert lp.solve(equations(np.zeros((1, 0)), [1], [])).status == "infeasible"


def test_a_time_limit_stops_it():
    assert lp.solve(lp.read("exam-9"), time_limit=1e-9).status == "time_limit"


@pytest.mark.parametrize("size", [1e-150, 1e-300, 1e150])
def test_entries_beyond_the_reach_of_scaling_give_no_crash_and_no_false_claim(size):
    for seed in range(40):
        problem = random_lp(seed, 4)
        result = lp.solve(replace(problem, A=problem.A * size))
        assert result.verified or not result.status.is_answer, seed
    assert lp.solve(model([[size]], [0], [1], [np.inf])).status != "error"


def test_rows_that_disagree_in_their_last_digits_need_no_repair_without_crossover():
    A = [[1.1971994778720658e-4], [0.44690333377692815], [-34.985519668577076]]
    b = [5.5194925628234241e-3, 20.603747850683231, -1612.9502091256434]
    result = lp.solve(equations(A, b, [-0.3], -np.inf, 69.0), crossover=False)
    assert (result.status, result.verified) == ("optimal", True)


def test_the_note_says_when_the_interior_method_gave_up():
    problems = [random_lp(seed, 30) for seed in range(300)]
    notes = [lp.solve(problem).crossover_note for problem in problems]
    assert any(note.startswith("the interior method gave up, and HiGHS took") for note in notes)
    assert any(note.startswith("presolve found a ray, and HiGHS took") for note in notes)
