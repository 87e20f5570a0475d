"""Models of common kinds against HiGHS, and the routes that only slow problems take."""

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.problems import applications
from pfmtrlp_cli.problems.generated import APPLIED
from pfmtrlp_cli.solvers.plus.solver import solve
from tests.random_lps import truth


@pytest.mark.parametrize("name", APPLIED)
def test_a_small_one_of_each_kind_agrees_with_highs(name):
    problem = APPLIED[name](np.random.default_rng(0), columns=1500)
    result = lp.solve(problem)
    assert result.success
    assert result.objective == pytest.approx(truth(problem)[1], rel=1e-9)
    assert all(stage.by == "pfmtrlp" for stage in result.stages)


def test_conjugate_gradients_reach_the_optimum(crossover):
    problem = applications.packing(np.random.default_rng(0), 14_000)
    result = lp.solve(problem, crossover=crossover, simplex_first=False)
    assert result.success
    assert result.objective == pytest.approx(truth(problem)[1], rel=1e-7)


def test_threads_give_the_same_answer():
    problem = applications.set_cover(np.random.default_rng(0), 12_000)
    one, two = (lp.solve(problem, threads=count, crossover=False) for count in (1, 2))
    assert one.success
    assert one.x.tobytes() == two.x.tobytes()


@pytest.mark.usefixtures("netlib")
def test_highs_gets_a_try_only_where_allowed_and_is_then_named():
    problem = lp.read("nsct1")
    quick = lp.solve(problem)
    assert quick.success
    assert ("simplex", "highs", "optimal") in {(s.name, s.by, s.outcome) for s in quick.stages}
    assert "by HiGHS" in quick.crossover_note
    as_in_bench = solve(problem, lp.Settings(crossover=True, max_iter=2))
    assert all(stage.by == "pfmtrlp" for stage in as_in_bench.stages)


def test_stages_account_for_every_iteration():
    result = lp.solve(lp.read("transport-200").shifted(np.linspace(0, 1e-5, 200)))
    names = [stage.name for stage in result.stages]
    assert names.index("repair") < names.index("crossover") < names.index("vertex")
    interior = [s.iterations for s in result.stages if s.name in ("interior", "repair")]
    assert sum(interior) == result.iterations
    assert sum(s.iterations for s in result.stages) == sum(interior) + result.crossover_iterations
    assert sum(s.cpu_time for s in result.stages) <= result.cpu_time
