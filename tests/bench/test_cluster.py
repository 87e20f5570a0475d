"""A real Dask cluster on the loopback interface."""

import json
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.support import COMMAND, PLAIN, is_gone, wait_until, without_times

DASK = COMMAND[0], "-m", "dask"
QUIET = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
EXAMS = "exam-1", "exam-2", "exam-3", "exam-4"


class Cluster:
    def __init__(self, stack):
        self._stack, info = stack, Path("scheduler.json")
        self._start(*DASK, "scheduler", *QUIET, "--port", "0", "--scheduler-file", str(info))
        wait_until(lambda: info.exists() and info.read_text().rstrip().endswith("}"))
        self._address = json.loads(info.read_text())["address"]

    def worker(self, folder="elsewhere"):
        Path(folder).mkdir(exist_ok=True)
        options = *QUIET, "--nthreads", "1", "--no-nanny"
        return self._start(*DASK, "worker", self._address, *options, cwd=folder)

    def client(self, *plan):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return self._start(*COMMAND, *plan, "--scheduler", self._address, **pipes)

    def _start(self, *command, **options):
        process = self._stack.enter_context(subprocess.Popen(command, **options))
        self._stack.callback(process.kill)
        return process


@pytest.fixture
def cluster(trace):
    trace.hold.touch()
    with ExitStack() as stack:
        yield Cluster(stack)


def saved_runs():
    return json.loads(Path("r.json").read_text())["runs"] if Path("r.json").exists() else []


def test_it_gives_the_same_results_though_a_worker_is_killed(cluster, pfmtrlp, trace):
    shutil.copyfile(PLAIN, "here.mps")
    plan = ["bench", *EXAMS, "here.mps", *trace.solver, "--json"]
    workers = {process.pid: process for process in (cluster.worker(), cluster.worker())}
    client = cluster.client(*plan)
    wait_until(lambda: "exam-3" in trace.problems())
    workers[trace.calls()[trace.problems().index("exam-3")][2]].kill()
    trace.hold.unlink()
    results = json.loads(client.communicate(timeout=120)[0])
    wait_until(lambda: all(is_gone(pid) for _, pid, _ in trace.calls()))
    assert results["environment"]["workers"]
    assert without_times(results) == without_times(pfmtrlp(*plan).json)


def test_a_killed_client_leaves_no_child(cluster, trace):
    worker, client = cluster.worker(), cluster.client("bench", "exam-3", *trace.solver)
    wait_until(trace.calls)
    client.kill()
    wait_until(lambda: is_gone(trace.calls()[0][1]))
    assert worker.poll() is None


def test_the_loss_of_the_last_worker_prints_what_has_finished(cluster, trace, monkeypatch):
    worker = cluster.worker()
    monkeypatch.setenv("PFMTRLP_CLUSTER_TIMEOUT", "8")
    client = cluster.client("bench", *EXAMS[:3], *trace.solver, "--output", "r.json")
    wait_until(lambda: "exam-3" in trace.problems() and saved_runs())
    worker.kill()
    out, err = client.communicate(timeout=120)
    assert client.returncode == 2
    assert all(words in out for words in ("exam-1 (", "Incomplete"))
    assert "--resume" in err


def test_a_worker_that_joins_late_is_checked_too(cluster, trace):
    for folder, remark in (".", ""), ("same", ""), ("other", "# changed"):
        Path(folder).mkdir(exist_ok=True)
        Path(folder, "own.py").write_text(f"from tests.bench.plugins import traced  {remark}\n")
    cluster.worker("same")
    client = cluster.client("bench", *EXAMS, "--solver", "own:traced")
    wait_until(lambda: "exam-3" in trace.problems())
    cluster.worker("other")
    err = client.communicate(timeout=120)[1]
    assert (client.returncode, "has own:traced at" in err) == (2, True)
