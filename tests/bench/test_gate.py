"""The gate on time and memory, on made-up times, and the files of earlier releases."""

import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from pfmtrlp_cli.bench import plan
from pfmtrlp_cli.bench.results import read_results
from pfmtrlp_cli.solvers.attempt import attempt

HERE = Path(__file__).parent
SECONDS = {"tiny": 0.002, "small": 0.004, "short": 0.01, "middle": 0.1, "long": 2.0}
CLOCKS = "cpu_time", "wall_time"
SLOWDOWN = "--max-slowdown", 1.5


def saved(name, edit=lambda run: {}, solvers=("mine", "linprog"), seconds=SECONDS, **settings):
    stored = json.loads((HERE / "format-1.json").read_text())
    costs = {
        problem: {"problem": problem, "cpu_time": time, "wall_time": time, "peak_memory": 10**8}
        for problem, time in seconds.items()
    }
    runs = [stored["runs"][0] | costs[p] | {"solver": s} for p in costs for s in solvers]
    stored |= {"settings": settings, "runs": [run | edit(run) for run in runs]}
    Path(name).write_text(json.dumps(stored))
    return name


def slower(factor=1, wait=0.0, **only):
    def edit(run):
        if not only.items() <= run.items():
            return {}
        return {"cpu_time": factor * run["cpu_time"], "wall_time": factor * run["cpu_time"] + wait}

    return edit


@pytest.fixture
def failures(pfmtrlp):
    def gate(edit, *options, **both):
        old, new = saved("old.json", **both), saved("new.json", edit, **both)
        done = pfmtrlp("report", new, "--check", old, "--json", *options)
        found = {each["run"]: each["change"] for each in done.json["check"]["regressions"]}
        assert done.code == bool(found)
        return found

    return gate


def test_one_slow_run_fails(failures):
    found = failures(slower(15, solver="mine", problem="middle"), *SLOWDOWN)
    assert found["middle (mine)"].startswith("CPU time grew from 0.100 s to 1.500 s")


@pytest.mark.parametrize("only", [{"solver": "mine"}, {}], ids=["one solver", "the reference too"])
def test_waiting_fails(only, failures):
    assert "wall time grew" in failures(slower(wait=0.3, **only), *SLOWDOWN)["tiny (mine)"]


@pytest.mark.parametrize(
    "edit",
    [
        slower(5),
        slower(0.2),
        slower(5, wait=0.05, solver="mine", problem="tiny"),
        lambda run: {"wall_time": 3 * run["wall_time"]},
    ],
    ids=["slow machine", "quick machine", "timer noise", "busy machine"],
)
def test_the_machine_does_not_fail(edit, failures):
    assert not failures(edit, *SLOWDOWN)


def test_runs_below_the_floor_fail_together(failures):
    seconds = {f"p{k}": 0.005 for k in range(10)}
    assert list(failures(slower(3, solver="mine"), *SLOWDOWN, seconds=seconds)) == ["mine"]


def test_the_reference_sets_the_pace_and_without_one_times_stand(failures):
    solvers = "mine", "theirs"
    assert failures(slower(3), *SLOWDOWN, solvers=solvers)
    assert not failures(slower(3), *SLOWDOWN, "--reference", "theirs", solvers=solvers)
    assert not failures(slower(3), *SLOWDOWN, solvers=solvers, reference="theirs")
    assert failures(slower(15, problem="long"), *SLOWDOWN, solvers=solvers, reference="mine")
    assert failures(slower(3), *SLOWDOWN, solvers=["mine"], reference="mine")


def test_a_very_quick_reference_neither_excuses_nor_condemns(pfmtrlp):
    def results(name, mine, reference):
        times = {"mine": mine, "linprog": reference}
        return saved(name, lambda run: dict.fromkeys(CLOCKS, times[run["solver"]]))

    gate = "--check", results("old.json", 1.0, 4e-4), *SLOWDOWN
    assert pfmtrlp("report", results("new.json", 3.0, 4e-4), *gate).code == 1
    assert pfmtrlp("report", results("new.json", 1.0, 1e-4), *gate).code == 0


@pytest.mark.parametrize(("size", "fails"), [(125 * 10**6, False), (2 * 10**8, True), (None, True)])
def test_memory_is_gated_on_request(size, fails, failures):
    assert bool(failures(lambda _: {"peak_memory": size}, "--max-memory-growth", 1.2)) == fails
    assert not failures(lambda _: {"peak_memory": size})


def test_a_gate_that_cannot_fail_is_refused(pfmtrlp):
    old = saved("old.json", lambda _: {"verified": False})
    for option in ("--max-slowdown", "--max-memory-growth"):
        done = pfmtrlp("report", old, "--check", old, option, 2)
        assert (done.code, f"{option} needs a verified run" in done.err) == (2, True)


def test_a_junit_failure_has_text(failures):
    failures(slower(15, solver="mine", problem="middle"), *SLOWDOWN, "--output", "gate.xml")
    text = ElementTree.parse("gate.xml").find(".//failure").text
    assert text.startswith("middle (mine): CPU time grew")


@pytest.mark.parametrize(("slow_calls", "code", "calls"), [(1, 0, 2), (99, 1, 3)])
def test_a_slow_run_is_timed_again(slow_calls, code, calls, pfmtrlp, monkeypatch):

    def timed(worker, task):
        tasks.append(task)
        seconds = 9.0 if 1 < len(tasks) <= 1 + slow_calls else 1.0
        return replace(attempt(task), cpu_time=seconds, wall_time=seconds)

    tasks = []
    monkeypatch.setattr(plan, "attempt_in", timed)
    bench = "bench", "exam-1", "--solver", "pfmtrlp-plus"
    pfmtrlp(*bench, "--output", "old.json")
    assert (pfmtrlp(*bench, "--check", "old.json", *SLOWDOWN).code, len(tasks) - 1) == (code, calls)


@pytest.mark.parametrize("release", ["97dd12b", "f365371"])
def test_the_file_of_an_earlier_release_opens_whole_and_gates(release, pfmtrlp):
    path = HERE / f"stored-by-{release}.json"
    stored, opened = json.loads(path.read_text()), json.loads(read_results(path).to_json())
    assert all(opened[key] == stored[key] for key in ("environment", "settings"))
    assert all(a.items() <= b.items() for a, b in zip(stored["runs"], opened["runs"], strict=True))
    assert pfmtrlp("report", path, "--check", path, *SLOWDOWN).code == 0
    for change in ({"objective": 1.0}, {"cpu_time": 1.0}, {"wall_time": 0.3}):
        runs = [stored["runs"][0] | change, *stored["runs"][1:]]
        Path("now.json").write_text(json.dumps(stored | {"runs": runs}))
        assert pfmtrlp("report", "now.json", "--check", path, *SLOWDOWN).code == 1
