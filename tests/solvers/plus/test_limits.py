"""Time limits, Ctrl-C and lack of memory, wherever they fall. No test here measures a time."""

import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.problems import applications
from pfmtrlp_cli.solvers.plus.solver import solve


def endless():
    """Its optimal face is so large, and its bases so dense, that crossover takes many minutes."""
    problem = applications.set_cover(np.random.default_rng(0), 150_000)
    vars(problem)["c"] = np.ones(len(problem.c))
    return problem


def stopped_at(iteration, problem, **options):
    """The limit passes while this iteration is logged."""

    def log(trial):
        if trial.iteration == iteration:
            time.sleep(max(deadline - time.monotonic(), 0) + 0.01)

    deadline = time.monotonic() + 1.5
    return solve(problem, lp.Settings(time_limit=1.5, log=log, **options))


@pytest.mark.parametrize(("noise", "stage"), [(0, "interior"), (1e-5, "repair")])
def test_the_best_point_comes_back(noise, stage):
    problem = add_noise(applications.grid_flow(np.random.default_rng(0), 20_000), noise, 0)
    solution = stopped_at(2, problem, crossover=True)
    assert (solution.status, solution.stages[-1].name) == ("time_limit", stage)
    assert solution.stages[-1].outcome == "time_limit"
    assert solution.iterations >= 2
    assert ((problem.lower <= solution.x) & (solution.x <= problem.upper)).all()


def test_a_limit_in_crossover_leaves_the_interior_answer():
    result = lp.solve(endless(), time_limit=4)
    assert result.stages[-1].outcome == "time_limit"
    assert result.x is not None
    assert result.basis is None
    assert result.status == "time_limit" or "interior method's answer" in result.crossover_note


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_ends_a_solve_and_leaves_no_thread(threads):
    problem, before = endless(), threading.active_count()
    timer = threading.Timer(1.0, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        lp.solve(problem, threads=threads)
    timer.join()
    assert threading.active_count() <= before


def test_the_command_line_prints_the_point_that_the_limit_left(pfmtrlp):
    answer = pfmtrlp("solve", "quantile-100000", "--time-limit", 1e-3, "--json").json
    assert answer["status"] == "time_limit"
    assert "killed" not in (answer["message"] or "")


def test_a_factor_beyond_the_limit_is_an_error_that_names_the_way_out(monkeypatch):
    monkeypatch.setenv("PFMTRLP_MAX_FACTOR_BYTES", "1000")
    result = lp.solve(lp.read("qap-372"))
    assert result.status == "error"
    assert "PFMTRLP_MAX_FACTOR_BYTES" in result.message


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space as Linux does")
def test_memory_that_runs_out_at_any_point_is_an_error_and_no_crash():
    program = """import resource, psutil, numpy as np, pfmtrlp_cli as lp
from pfmtrlp_cli.problems.applications import two_stage
problem = two_stage(np.random.default_rng(0), 60_000)
lp.solve(lp.read("exam-30"))
for megabytes in range(0, 200, 4):
    size = psutil.Process().memory_info().vms + megabytes * 2**20
    resource.setrlimit(resource.RLIMIT_AS, (size, -1))
    result = lp.solve(problem)
    resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
    print(result.status, result.message[:13])
    if result.success:
        break"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    *failed, last = done.stdout.splitlines()
    assert (done.returncode, last.strip()) == (0, "optimal"), done.stderr
    assert set(failed) == {"error out of memory"}
