"""A call leaves the caller's process as it found it."""

import json
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import pfmtrlp_cli as lp
from pfmtrlp_cli.problems.generators import network_flow
from tests.support import EXAMPLE, ROOT, given_to_highs, tool

NETWORK = network_flow(np.random.default_rng(0), 800, commodities=1)
SOLVE = f"""
import json, pfmtrlp_cli as lp
result = lp.solve(lp.read({str(EXAMPLE)!r}))
print(json.dumps([result.success, result.crossover_iterations, result.warnings]))
"""


def printed_by(program):
    output = subprocess.check_output([sys.executable, "-c", program])
    return [json.loads(line) for line in output.splitlines()]


def test_calls_from_several_threads_change_nothing_global():
    def state():
        return threadpool_info(), np.geterr()

    solvers = ["pfmtrlp-plus", "pathfollow", "highs"] * 8
    expected = [lp.solve(NETWORK, solver).objective for solver in solvers[:3]] * 8
    with threadpool_limits(2), ThreadPoolExecutor(4) as pool:
        before = state()
        results = list(pool.map(lambda solver: lp.solve(NETWORK, solver), solvers))
        assert state() == before
    assert [result.objective for result in results] == expected


def test_the_cpu_time_of_another_thread_does_not_count():
    done = threading.Event()

    def work():
        while not done.is_set():
            np.sort(np.arange(1e6) % 977)

    lp.solve(NETWORK)
    (other := threading.Thread(target=work)).start()
    start = time.thread_time()
    result = lp.solve(NETWORK)
    own = time.thread_time() - start
    done.set()
    other.join()
    assert result.cpu_time <= own


@pytest.mark.parametrize("solver", ["pfmtrlp-plus", "highs"])
def test_the_callers_highs_can_choose_its_threads_before_and_after(solver):
    for threads in (2, 3):
        highspy.Highs.resetGlobalScheduler(True)
        assert lp.solve(NETWORK, solver).success
        highs = given_to_highs(NETWORK)
        highs.setOptionValue("threads", threads)
        assert highs.run() == highspy.HighsStatus.kOk
        assert lp.solve(NETWORK, solver).success


IN_A_CALLBACK = """
import json, shutil, highspy, numpy as np

def solve_with_each(event):
    import pfmtrlp_cli as lp
    from pfmtrlp_cli.solvers.registry import BUILT_IN
    names = [name for name in BUILT_IN if name not in ("glpk", "clp")]
    names += [name for name, file in (("glpk", "glpsol"), ("clp", "clp")) if shutil.which(file)]
    for b in (2, 3) * (not seen):  # the second has no solution
        rows = {"A": [[1, 1], [1, 1]], "row_lower": [2, b], "row_upper": [2, b]}
        problem = lp.Problem(**rows, c=[1, 2], lower=[0, 0], upper=[9, 9])
        seen.append({name: lp.solve(problem, name, exact=True).objective for name in names})

seen, highs, rng = [], highspy.Highs(), np.random.default_rng(0)
highs.silent()
highs.setOptionValue("threads", 2)
highs.setOptionValue("mip_max_nodes", 20)
x = highs.addBinaries(30)
for weights in rng.integers(10, 99, (4, 30)).tolist():
    highs.addConstr(sum(w * v for w, v in zip(weights, x)) <= sum(weights) // 2)
highs.setObjective(sum(-w * v for w, v in zip(rng.integers(50, 99, 30).tolist(), x)))
highs.cbMipImprovingSolution.subscribe(solve_with_each)
print(json.dumps([highs.run() != highspy.HighsStatus.kError, seen[0]]))
"""


def test_every_solver_may_run_inside_a_callback_of_the_callers_highs():
    output = subprocess.check_output([sys.executable, "-c", IN_A_CALLBACK])
    has_ended_well, objectives = json.loads(output.splitlines()[-1])  # after HiGHS's banner
    assert has_ended_well
    assert objectives == pytest.approx(dict.fromkeys(objectives, 2), abs=1e-5)


@pytest.mark.parametrize("module", ["cvxpy", "ortools.linear_solver.pywraplp"])
def test_an_earlier_import_does_no_harm(module):
    tool(module.partition(".")[0])
    state = "print(json.dumps([dict(os.environ), pools()]))"
    start = f"""import {module}, json, os, threadpoolctl
loaded = threadpoolctl.ThreadpoolController()
def pools(): return [library.num_threads for library in loaded.lib_controllers]
"""
    before, (success, crossover, warnings), after = printed_by(
        "\n".join([start, state, SOLVE, state])
    )
    assert before == after
    assert success
    assert crossover is not None or "highspy cannot be loaded" in warnings[0]


def test_without_highspy_crossover_runs_alone_and_says_why():
    measured = [str(ROOT / f"data/examples/waterworks.{kind}") for kind in ("mps", "csv")]
    program = f"""import sys; sys.modules["highspy"] = None
{SOLVE}
print(json.dumps(lp.solve(lp.read({measured[0]!r}), measured={measured[1]!r}).suspects))
print(lp.linprog([1], A_eq=[[1], [1]], b_eq=[1, 2]).status)"""
    (success, crossover, warnings), suspects, status = printed_by(program)
    assert (success, crossover is None, suspects, status) == (True, False, ["NORTH"], 2)
    assert "highspy cannot be loaded" in warnings[0]
