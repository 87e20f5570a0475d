"""The repair in norm 1, against HiGHS's feasibility relaxation."""

from dataclasses import replace

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.problems.applications import grid_flow
from pfmtrlp_cli.solvers.plus.vertex.simplex import Simplex
from tests.random_lps import random_lp, truth
from tests.support import ROOT, equations, given_to_highs

BAKERY = ROOT / "data/examples/bakery.lp"


def least_sum_by_highs(problem):
    highs = given_to_highs(problem)
    highs.feasibilityRelaxation(-1, -1, 1)
    activity = problem.A @ highs.getSolution().col_value
    return np.abs(activity - activity.clip(problem.row_lower, problem.row_upper)).sum()


@pytest.mark.parametrize("crossover", [True, False])
def test_the_sum_is_the_least(crossover):
    infeasible = [p for p in map(random_lp, range(150)) if truth(p)[0] == "infeasible"]
    assert len(infeasible) > 10
    for problem in infeasible:
        problem = replace(problem, c=0 * problem.c)
        result = lp.solve(problem, norm=1, max_shift=1e3, crossover=crossover)
        assert result.success and (result.status, result.norm) == ("repaired", 1)
        assert result.evidence == "precise" or not crossover
        assert np.abs(result.row_shift).sum() == pytest.approx(least_sum_by_highs(problem))


def test_the_objective_is_the_optimum_for_the_repaired_b():
    problem = lp.read(BAKERY)
    result = lp.solve(problem, norm=1, max_shift=1e3)
    assert np.count_nonzero(result.row_shift) == 2
    assert result.objective == pytest.approx(truth(problem.shifted(result.row_shift))[1])
    np.testing.assert_allclose(lp.solve(problem, norm=1).row_shift, result.row_shift)


def test_of_two_rows_that_would_do_the_larger_number_moves():
    for b in [1500, 150], [150, 1500]:
        result = lp.solve(equations([[1], [1]], b, [1]), norm=1, max_shift=1e4)
        assert result.x == [150]


def test_noise_is_gathered_in_as_few_rows_as_the_limit_allows():
    noisy = add_noise(grid_flow(np.random.default_rng(0), 400), 1e-5, 0)
    total = abs(noisy.row_lower.sum())
    for limit, rows in (1.1 * total, 1), (0.3 * total, 4):
        result = lp.solve(noisy, norm=1, max_shift=limit)
        assert (result.evidence, np.count_nonzero(result.row_shift)) == ("precise", rows)
    assert lp.solve(noisy, norm=1, max_shift=1e-3 * total).status == "infeasible"


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_a_saved_answer_is_judged_in_its_norm(pfmtrlp, tmp_path, suffix):
    answer, limit = tmp_path / f"answer.{suffix}", ("--max-shift", 1000)
    assert pfmtrlp("solve", BAKERY, "--norm", 1, *limit, "--output", answer).code == 0
    assert "(verified)" in pfmtrlp("verify", BAKERY, answer, *limit).out


def test_other_rows_may_follow_if_the_solve_for_the_repair_stalls(monkeypatch):
    solve = Simplex.solve

    def stalling(self, places, rhs):
        is_strict = rhs.sigma is not None
        return Solution(status=Status.STALLED) if is_strict else solve(self, places, rhs)

    monkeypatch.setattr(Simplex, "solve", stalling)
    problem = lp.read(BAKERY)
    result = lp.solve(problem, norm=1, max_shift=1e3)
    assert (result.status, result.evidence, result.norm) == ("repaired", "precise", 1)
    assert np.abs(result.row_shift).sum() == pytest.approx(least_sum_by_highs(problem))


def test_a_longer_repair_is_not_precise_in_norm_1():
    problem = equations([[1], [1], [1]], [1, 1, 1 + 3e-5], [1])
    by_squares, by_sum = lp.solve(problem), lp.solve(problem, norm=1)
    assert lp.verify(problem, by_sum).evidence == "precise"
    assert lp.verify(problem, replace(by_squares, norm=1)).evidence == "tolerance"
    assert lp.verify(problem, replace(by_sum, norm=2)).evidence == "tolerance"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"norm": 3}, "1 or 2"),
        ({"norm": 1, "solver": "linprog"}, "only pfmtrlp-plus"),
        ({"norm": 1, "exact": True}, "cannot be proven"),
        ({"norm": 1, "measured": {"order_bread_mon": 1}}, "least squares"),
    ],
)
def test_what_does_not_go_together_is_refused(options, cause):
    with pytest.raises(lp.InputError, match=cause):
        lp.solve(lp.read(BAKERY), **options)
