"""Each fault of an infeasible model gets a conflict, as HiGHS confirms."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.problems.applications import grid_flow
from pfmtrlp_cli.report.conflicts import describe_conflicts
from pfmtrlp_cli.solvers.plus import conflicts as search
from pfmtrlp_cli.solvers.plus.conflicts import find_conflicts
from pfmtrlp_cli.solvers.plus.solver import solve
from tests.random_lps import random_lp, rescaled, truth
from tests.support import ROOT, equations

BAKERY = ROOT / "data/examples/bakery.lp"
SIDES = {">=": ["lower"], "<=": ["upper"], "=": ["lower", "upper"]}


def keeping(problem, limits):
    m, n = problem.A.shape
    ends = {
        prefix + side: np.full(size, sign * np.inf)
        for prefix, size in (("", n), ("row_", m))
        for side, sign in (("lower", -1), ("upper", 1))
    }
    for limit in limits:
        prefix = "row_" if limit.kind == "row" else ""
        for side in SIDES[limit.relation]:
            ends[prefix + side][int(limit.name[1:]) - 1] = limit.value
    return replace(problem, **ends)


def can_hold(problem):
    return truth(problem)[0] != "infeasible"


def rows_of(conflict):
    return [int(limit.name[1:]) - 1 for limit in conflict if limit.kind == "row"]


def side_by_side(problems):
    vectors = "c", "row_lower", "row_upper", "lower", "upper"
    joined = {key: np.concatenate([getattr(each, key) for each in problems]) for key in vectors}
    return lp.Problem(A=sparse.block_diag([each.A for each in problems]), **joined)


def test_conflicts_are_irreducible_share_no_row_and_leave_none():
    infeasible = [p for p in map(random_lp, range(150)) if not can_hold(p)]
    assert len(infeasible) > 10
    for problem in infeasible:
        result = lp.solve(problem)
        assert result.conflicts_complete and result.conflict == result.conflicts[0]
        for conflict in map(set, result.conflicts):
            assert not can_hold(keeping(problem, conflict))
            assert all(can_hold(keeping(problem, conflict - {one})) for one in conflict)
        rows = [i for conflict in result.conflicts for i in rows_of(conflict)]
        assert len(set(rows)) == len(rows)
        lower, upper = problem.row_lower.copy(), problem.row_upper.copy()
        lower[rows], upper[rows] = -np.inf, np.inf
        assert can_hold(replace(problem, row_lower=lower, row_upper=upper))


def test_the_amount_is_the_least_move_that_ends_a_conflict():
    for problem in [p for p in map(random_lp, range(60)) if not can_hold(p)]:
        result = lp.solve(problem)
        part, amount = keeping(problem, result.conflict), result.conflict_amounts[0]
        steps = np.eye(problem.A.shape[0])[rows_of(result.conflict)]
        for share, is_enough in (1, True), (0.999, False):
            moved = (part.shifted(share * amount * step) for step in (*steps, *-steps))
            assert any(map(can_hold, moved)) == is_enough


@pytest.mark.parametrize("digits", [0, 3])
def test_each_separate_fault_is_found_in_any_units(digits):
    parts = [p for p in map(random_lp, range(60)) if not can_hold(p)]
    result = lp.solve(rescaled(side_by_side(parts), 0, digits), max_shift=0, time_limit=60)
    ends = np.cumsum([part.A.shape[0] for part in parts])
    faulty = {int(np.searchsorted(ends, rows_of(each)[0], "right")) for each in result.conflicts}
    assert faulty == set(range(len(parts)))


def test_noise_is_no_fault():
    noisy = add_noise(grid_flow(np.random.default_rng(0), 400), 1e-5, 0)
    result = lp.solve(side_by_side([noisy, lp.read(BAKERY)]), time_limit=60)
    assert len(result.conflicts) == 2 and result.conflicts_complete


def test_noise_in_small_units_hides_no_fault_beside_it():
    A = [[1e-6, 1e-6, 0], [1e-6, 1e-6, 0], [1, 0, 1], [1, 0, 1]]
    problem = replace(equations(A, [1, 1 + 1e-5, 5, 7], [0, 0, 0]), lower=np.full(3, -np.inf))
    conflicts, _ = find_conflicts(problem, np.ones(4), Settings(time_limit=60), spent=0)
    assert [sorted(rows_of(each.members)) for each in conflicts.found] == [[2, 3]]


def test_a_solver_that_stops_at_noise_is_given_a_conflict():
    result = lp.solve(equations([[1, 1], [1, 1]], [1, 1 + 5e-5], [1, 1]), "linprog")
    assert result.status == "infeasible" and result.conflicts_complete
    assert result.conflict_amounts == pytest.approx([5e-5])


def test_hundreds_of_loads_beyond_their_capacities_take_no_lp_each(monkeypatch):
    """Capacities are rows, in units and signs of their own, and lines tie all buses together."""
    rng, size, solves = np.random.default_rng(0), 300, []
    eye, units = sparse.eye_array(size), rng.choice([-2.0, 0.5, 1], size)
    lines = eye - sparse.eye_array(size, k=1)
    excess, ends = rng.uniform(1, 9, size), np.sort([0 * units, 10 * units], axis=0)
    loads = 10 + abs(lines).sum(axis=1) + excess
    problem = lp.Problem(
        A=sparse.block_array([[eye, lines], [sparse.diags_array(units), None]]),
        c=np.ones(2 * size),
        row_lower=np.append(loads, ends[0]),
        row_upper=np.append(loads, ends[1]),
        lower=np.repeat([-np.inf, -1], size),
        upper=np.repeat([np.inf, 1], size),
    )
    monkeypatch.setattr(search, "solve", lambda *given: solves.append(1) or solve(*given))
    result = lp.solve(problem, time_limit=60)
    assert result.conflicts_complete and len(solves) < 5
    in_heaviest_row = excess * np.minimum(np.abs(units), 1)
    assert sorted(result.conflict_amounts) == pytest.approx(sorted(in_heaviest_row))
    conflict = set(result.conflict)
    assert not can_hold(keeping(problem, conflict))
    assert all(can_hold(keeping(problem, conflict - {one})) for one in conflict)


def test_a_search_that_stalls_does_not_ask_for_time(monkeypatch):
    monkeypatch.setattr(search, "solve", lambda *_: Solution(status=Status.STALLED))
    conflicts, _ = find_conflicts(lp.read(BAKERY), None, Settings(time_limit=60), spent=0)
    shown = "".join(describe_conflicts(conflicts))
    assert conflicts.is_complete is False and "stalled" in shown and "--time-limit" not in shown


def test_crossed_bounds_are_one_fault_among_others():
    problem = lp.read(BAKERY)
    problem = replace(problem, lower=[0, 0, 0, 5, 0], upper=[np.inf, np.inf, np.inf, 3, np.inf])
    result = lp.solve(problem)
    assert len(result.conflicts) == 3 and result.conflict_amounts[-1] == 2
    assert [limit.name for limit in result.conflicts[-1]] == ["cake_tue", "cake_tue"]


def test_a_search_that_is_cut_short_says_so():
    conflicts, stages = find_conflicts(lp.read(BAKERY), None, Settings(time_limit=1), spent=1)
    assert conflicts.is_complete is False and stages[0].outcome == "time_limit"
    assert "cut short" in "".join(describe_conflicts(conflicts))


def test_the_command_shows_each_fault_and_advises_sigmas(pfmtrlp):
    shown = pfmtrlp("solve", BAKERY).out
    assert "Conflict 2 of 2" in shown and "--measured" in shown and "--max-shift" not in shown
    record = json.loads(pfmtrlp("solve", BAKERY, "--json").out)
    assert [each[0]["name"] for each in record["conflicts"]] == [
        "order_bread_mon",
        "oven_least_tue",
    ]
    assert record["conflict"] == record["conflicts"][0] and record["conflicts_complete"]
    assert record["conflict_amounts"][1] == 68


def test_rows_that_need_not_move_have_no_shift():
    problem = side_by_side([grid_flow(np.random.default_rng(0), 400), lp.read(BAKERY)])
    for limit in (None, 1000):
        assert not lp.solve(problem, max_shift=limit).row_shift[:-7].any()
