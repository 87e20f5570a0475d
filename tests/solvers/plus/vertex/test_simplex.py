import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.core.lp import Place
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.watch import OutOfTimeError
from pfmtrlp_cli.model.settings import ANY_SHIFT, Settings
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide
from pfmtrlp_cli.solvers.plus.vertex.answers import OutOfPrecision
from pfmtrlp_cli.solvers.plus.vertex.simplex import Simplex
from pfmtrlp_cli.verify.verdict import verify
from tests.exact.families import FAMILIES, fit
from tests.exact.scorecard import is_right
from tests.exact.simplex import exact_answer
from tests.random_lps import random_lp, truth
from tests.support import ROOT, equations

L, B = Place.AT_LOWER, Place.BASIC
START = """
import sys, numpy as np, pfmtrlp_cli as lp
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.right_hand_side import RightHandSide
from pfmtrlp_cli.solvers.plus.vertex.simplex import Simplex
def solve(p, places=None):
    return Simplex(p, Scaled(p), Budget(Settings())).solve(places, RightHandSide(p))
def equations(A, b, c):
    n = len(c)
    return lp.Problem(A=A, c=c, row_lower=b, row_upper=b, lower=[0] * n, upper=[np.inf] * n)
"""


def solved(problem, places=None, shift=None, sigma=None, **settings):
    budget = Budget(Settings(**settings))
    simplex = Simplex(problem, Scaled(problem), budget)
    places = None if places is None else np.array(places, np.int8)
    solution = simplex.solve(places, RightHandSide(problem, shift, sigma))
    return solution, [(stage.name, stage.by, stage.iterations) for stage in budget.stages]


def random_places(problem, seed):
    (m, n), rng = problem.A.shape, np.random.default_rng(seed)
    return rng.permutation([B] * m + [*rng.choice([-1, 1, 2], n)])


def printed_by(program):
    command = [sys.executable, "-c", START + program]
    return subprocess.check_output(command, cwd=ROOT, text=True, timeout=120).splitlines()[-1]


def test_an_optimal_basis_needs_nothing_but_the_check():
    solution, stages = solved(equations([[1, 1]], [1], [1, 2]), [B, L, L])
    assert (solution.x.tolist(), stages) == ([1, 0], [("vertex", "pfmtrlp", 0)])


def test_a_fault_below_every_tolerance_takes_one_step_of_our_own():
    solution, stages = solved(equations([[1, 1]], [1], [1, 1 - 1e-12]), [B, L, L])
    assert (solution.x.tolist(), stages) == ([0, 1], [("vertex", "pfmtrlp", 1)])


def test_the_stages_say_where_highs_has_worked():
    problem = lp.read("transport-20")
    solution, stages = solved(problem)
    assert verify(problem, solution, ANY_SHIFT).verified
    assert [stage[:2] for stage in stages] == [("simplex", "highs"), ("vertex", "pfmtrlp")]
    assert stages[0][2] > 0


def test_highs_takes_over_from_a_basis_that_is_far_from_optimal():
    rng, m, n = np.random.default_rng(0), 100, 1000
    A = rng.standard_normal((m, n))
    problem = equations(A, A @ rng.random(n), rng.standard_normal(n), upper=1)
    solution, stages = solved(problem, [L] * n + [B] * m)
    assert [by for _, by, _ in stages] == ["pfmtrlp", "highs", "pfmtrlp"]
    assert problem.objective(solution.x) == pytest.approx(truth(problem)[1])


def test_any_start_leads_to_the_answer():
    for seed in range(100):
        problem = random_lp(seed)
        status, optimum = truth(problem)
        for places in None, random_places(problem, seed), [B] * sum(problem.A.shape):
            solution = solved(problem, places)[0]
            verdict = verify(problem, solution, ANY_SHIFT)
            assert (solution.status, verdict.verified) == (status, True), seed
            assert verdict.objective == pytest.approx(optimum, abs=1e-9), seed


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_a_random_start_on_a_badly_scaled_model_is_never_wrong(family):
    for seed in range(8):
        problem = family(np.random.default_rng(seed))
        solution = solved(problem, random_places(problem, seed))[0]
        objective = None if solution.x is None else problem.objective(solution.x)
        assert is_right(solution.status, objective, exact_answer(problem)), seed


def test_a_forbidden_route_that_is_basic_at_zero_leaves_the_basis():
    A = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]]
    problem = equations(A, np.ones(4), [3, 1e18, 7, 5])
    solution = solved(problem, [B, B, L, B, L, L, L, B])[0]
    assert verify(problem, solution, ANY_SHIFT).verified
    assert (solution.x.tolist(), np.abs(solution.y).max() < 100) == ([1, 0, 0, 1], True)


def test_the_end_of_double_precision_is_told_from_other_failures():
    rng = np.random.default_rng(0)
    fits = [fit(rng, np.vander(1e8 + np.arange(8), 4), rng.integers(0, 9, 8)) for _ in range(8)]
    failures = [s for s, _ in map(solved, fits) if not s.status.is_answer]
    assert any(isinstance(failure, OutOfPrecision) for failure in failures)
    assert all(failure.message and failure.status == "stalled" for failure in failures)
    limited = solved(lp.read("transport-20"), max_iter=2)[0]
    assert (limited.status, isinstance(limited, OutOfPrecision)) == ("iteration_limit", False)


def test_a_repair_moves_on_where_it_does_not_fit_and_only_in_measured_rows():
    problem, shift = equations([[1], [1]], [1, 1 + 4e-6], [1]), np.zeros(2)
    assert solved(problem)[0].status == "infeasible"
    assert solved(problem, None, shift)[0].shift == pytest.approx([2e-6, -2e-6])
    assert solved(problem, None, shift, np.array([0, 1.0]))[0].shift == pytest.approx([0, -4e-6])
    assert solved(problem, None, shift, np.zeros(2))[0].status == "infeasible"


def test_a_repair_moves_a_row_without_terms_too():
    solution = solved(equations([[1], [0]], [1, 1e-9], [1]), None, np.zeros(2))[0]
    assert (solution.status, solution.shift.tolist()) == ("repaired", [0, -1e-9])


def test_a_repaired_b_follows_the_vertex_by_a_small_share_of_its_shift():
    problem, shift = equations([[1], [1]], [1, 1 + 4e-6], [1]), np.array([2e-6, -1.99e-6])
    rhs, scaled = RightHandSide(problem, shift), Scaled(problem)
    assert 0 < rhs.primal_tolerance(scaled) <= (rhs.allowed_violation / scaled.units).min()
    assert RightHandSide(problem).primal_tolerance(scaled) == 0
    assert (rhs.applied_to(scaled).lower_bounds * scaled.units)[1:] == pytest.approx(
        rhs.row_bounds[0], rel=1e-15
    )
    solution, stages = solved(problem, [B, L, B], shift)
    assert stages == [("vertex", "pfmtrlp", 0)]
    assert solution.shift == pytest.approx([2e-6, -2e-6])


def test_a_series_of_right_hand_sides_leaves_two_stages():
    problem, budget = lp.read("transport-20"), Budget(Settings())
    simplex = Simplex(problem, Scaled(problem), budget)
    for factor in 1.0, 3.0, 0.5:
        bounds = {"row_lower": factor * problem.row_lower, "row_upper": factor * problem.row_upper}
        objective = problem.objective(simplex.solve_for(**bounds).x)
        assert objective == pytest.approx(truth(replace(problem, **bounds))[1])
    assert sorted(stage.name for stage in budget.stages) == ["simplex", "vertex"]


def test_the_time_limit_passes_through():
    with pytest.raises(OutOfTimeError):
        solved(lp.read("transport-20"), time_limit=1e-9)


def test_highspy_is_loaded_only_when_needed_and_our_own_steps_can_do_without():
    program = """
solve(equations([[1, 1]], [1], [2, 1]), np.array([0, -1, -1], np.int8))
assert "highspy" not in sys.modules
sys.modules["highspy"] = None
print(solve(lp.read("transport-20")).status)"""
    assert printed_by(program) == "optimal"


def test_it_can_be_called_back_by_the_callers_own_highs():
    program = """
import highspy
host, statuses = highspy.Highs(), set()
host.silent()
host.setOptionValue("mip_max_nodes", 20)
rng, x = np.random.default_rng(0), host.addBinaries(30)
for weights in rng.integers(10, 99, (4, 30)):
    host.addConstr((weights * x).sum() <= float(weights.sum() // 2))
problem = lp.read("transport-20")
host.cbMipImprovingSolution.subscribe(lambda _: statuses.add(solve(problem).status))
host.maximize((rng.integers(50, 99, 30) * x).sum())
print(*statuses)"""
    assert printed_by(program) == "optimal"


def test_ctrl_c_stops_highs():
    """Left alone, HiGHS would take far longer than the test may."""
    program = """
import signal, threading, time
from scipy import sparse
def interrupt():
    while not any(thread.name == "HiGHS" for thread in threading.enumerate()):
        time.sleep(0.01)
    time.sleep(0.2)
    signal.raise_signal(signal.SIGINT)
rng, m, n = np.random.default_rng(0), 10_000, 30_000
entries = rng.standard_normal(8 * n), (rng.integers(0, m, 8 * n), np.arange(n).repeat(8))
A = sparse.csc_array(entries, shape=(m, n))
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt).start()
try:
    solve(equations(A, A @ rng.random(n), rng.random(n)))
except KeyboardInterrupt:
    print("interrupted")"""
    assert printed_by(program) == "interrupted"
