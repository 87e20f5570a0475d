import subprocess
import sys
from pathlib import Path

import pytest

HEAD = "import os, subprocess, sys, time\nimport pfmtrlp_cli as lp\n"
STALLED = "return lp.Solution(status='stalled', message=str(said))"
BUSY = "import time\nheld = b'x' * 10**8\nwhile time.process_time() < 0.4: pass\nprint(flush=True)"
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")


def write(path, text):
    Path(path).parent.mkdir(exist_ok=True, parents=True)
    Path(path).write_text(text)


def solver(path, *body, top=""):
    lines = "\n    ".join(["said = ''", *body, STALLED])
    write(path, f"{HEAD}{top}\ndef solve(problem, settings):\n    {lines}\n")
    return f"./{path}:solve"


@pytest.fixture
def bench(pfmtrlp, tmp_path):
    def runs(*solvers):
        options = (f"--solver={name}" for name in solvers)
        return pfmtrlp("bench", "exam-1", "--json", *options).json["runs"]

    yield runs
    for name, module in list(sys.modules.items()):
        if str(vars(module).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


def version(name):
    code = (
        f"from pfmtrlp_cli.solvers.registry import find_solver as f; print(f({name!r}).version())"
    )
    return subprocess.check_output([sys.executable, "-B", "-c", code])


def test_files_of_one_name_keep_their_own_neighbours_and_options(bench):
    for age in ("old", "new"):
        write(f"{age}/helper.py", f"{age} = {age!r}")
        said = f"said = {age}, settings.options, settings.tol"
        solver(f"{age}/solver.py", said, top=f"from helper import {age}")
    old, new = bench("./old/solver.py:solve", "new/solver.py:solve[tol=0.5,rule=x,label=N]")
    assert old["message"] == "('old', {}, None)"
    assert new["message"] == "('new', {'tol': 0.5, 'rule': 'x'}, 0.5)"
    assert (old["iterations"], old["wall_time"] > 0) == (None, True)


@pytest.mark.parametrize("name", ["./entry.py:solve", "entry:solve"])
def test_the_version_follows_every_import_and_nothing_else(name):
    solver(
        "entry.py", "from parts.deep import late", top="import near; __import__('com' + 'puted')"
    )
    write("parts/deep/late.py", "from .. import far\n")
    write("near.py", "import entry\n")
    seen = []
    for module in ("computed", "parts/far", "near", "computed", "unrelated"):
        with Path(f"{module}.py").open("a") as file:
            file.write(f"# {module}\n")
        seen.append(version(name))
    assert len(set(seen)) == 4
    assert seen[-1] == seen[-2]


@linux
def test_childrens_time_and_memory_count_whether_they_end_or_not(bench):
    ended = solver("ended.py", f"subprocess.run([sys.executable, '-c', {BUSY!r}])")
    start = f"subprocess.Popen([sys.executable, '-c', {BUSY!r} + ';time.sleep(600)'], stdout=-1)"
    running = solver("running.py", f"{start}.stdout.readline()")
    alone, *parents = bench(solver("alone.py"), ended, running)
    for run in parents:
        assert run["cpu_time"] > 0.35
        assert run["peak_memory"] > alone["peak_memory"] + 9e7


@linux
def test_peak_memory_holds_nothing_of_the_solver_before(bench):
    greedy = solver("greedy.py", top="held = b'x' * 10**8")
    first, _, last = bench("pathfollow", greedy, "pathfollow[label=again]")
    assert last["peak_memory"] == pytest.approx(first["peak_memory"], rel=0.05)


def test_the_first_call_is_not_measured_and_cannot_cost_a_run(bench):
    counting = solver("counting.py", "calls.append(problem.name)", "said = calls", top="calls = []")
    brittle = solver("brittle.py", "if problem.name == 'warm-up': os._exit(1)")
    counted, survived = bench(counting, brittle)
    assert (counted["message"], survived["status"]) == ("['warm-up', 'exam-1']", "stalled")
