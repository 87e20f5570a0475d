"""A real Dask cluster on the loopback interface."""

import json
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

from tests.support import COMMAND, PLAIN, is_gone, wait_until, without_times

DASK = COMMAND[0], "-m", "dask"
QUIET = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
EXAMS = "exam-1", "exam-2", "exam-3", "exam-4"


def started(stack, *command, **options):
    process = stack.enter_context(subprocess.Popen(command, **options))
    stack.callback(process.kill)
    return process


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    info = tmp_path_factory.mktemp("scheduler") / "scheduler.json"
    with ExitStack() as stack:
        options = *QUIET, "--port", "0", "--scheduler-file", str(info)
        started(stack, *DASK, "scheduler", *options, cwd=info.parent)
        wait_until(lambda: info.exists() and info.read_text().rstrip().endswith("}"))
        yield json.loads(info.read_text())["address"]


class Cluster:
    def __init__(self, stack, address, pfmtrlp, trace):
        self._stack, self._address, self._pfmtrlp, self._trace = stack, address, pfmtrlp, trace

    def worker(self, folder="elsewhere"):
        Path(folder).mkdir(exist_ok=True)
        options = *QUIET, "--nthreads", "1", "--no-nanny"
        return started(self._stack, *DASK, "worker", self._address, *options, cwd=folder)

    def client(self, *plan):
        return started(self._stack, *COMMAND, *plan, "--scheduler", self._address)

    def run(self, plan, meanwhile):
        """The client is this process. `meanwhile` is called while a worker holds exam-3."""

        def interfere():
            try:
                wait_until(lambda: "exam-3" in self._trace.problems())
                meanwhile()
            except BaseException:
                self._trace.hold.unlink()
                raise

        with ThreadPoolExecutor(1) as executor:
            interference = executor.submit(interfere)
            done = self._pfmtrlp(*plan, "--scheduler", self._address)
        interference.result()
        return done


@pytest.fixture
def cluster(scheduler, pfmtrlp, trace):
    trace.hold.touch()
    with ExitStack() as stack:
        yield Cluster(stack, scheduler, pfmtrlp, trace)


def saved_runs():
    return json.loads(Path("r.json").read_text())["runs"] if Path("r.json").exists() else []


def test_it_gives_the_same_results_though_a_worker_is_killed(cluster, pfmtrlp, trace):
    def kill_the_holder():
        holder = psutil.Process(dict(trace.calls())["exam-3"])
        next(workers[above.pid] for above in holder.parents() if above.pid in workers).kill()
        trace.hold.unlink()

    shutil.copyfile(PLAIN, "here.mps")
    plan = ["bench", *EXAMS, "here.mps", *trace.solver, "--json"]
    if shutil.which("glpsol"):
        words = ["glpsol", "--freemps", "{model}", "-w", "{answer}"]
        Path("s.toml").write_text(f"[commands.mine]\nrun = {words}")
        plan += ["--study", "s.toml", "--solver", "mine"]
    workers = {process.pid: process for process in (cluster.worker(), cluster.worker())}
    results = cluster.run(plan, kill_the_holder).json
    wait_until(lambda: all(is_gone(pid) for _, pid in trace.calls()))
    assert results["environment"]["workers"]
    assert all(run["verified"] for run in results["runs"])
    assert without_times(results) == without_times(pfmtrlp(*plan).json)


def test_a_killed_client_leaves_no_child_and_a_lost_last_worker_loses_no_result(
    cluster, trace, monkeypatch
):
    def kill_the_worker():
        wait_until(saved_runs)
        monkeypatch.setenv("PFMTRLP_CLUSTER_TIMEOUT", "1")
        worker.kill()

    worker, client = cluster.worker(), cluster.client("bench", "exam-3", *trace.solver)
    wait_until(trace.calls)
    client.kill()
    wait_until(lambda: is_gone(trace.calls()[0][1]))
    assert worker.poll() is None

    Path("calls").write_text("")
    done = cluster.run(["bench", *EXAMS[:3], *trace.solver, "--output", "r.json"], kill_the_worker)
    assert (done.code, "--resume" in done.err) == (2, True)
    assert all(words in done.out for words in (f"{saved_runs()[0]['problem']} (", "Incomplete"))


def test_a_worker_that_joins_late_is_checked_too(cluster):
    for folder, remark in (".", ""), ("same", ""), ("other", "# changed"):
        Path(folder).mkdir(exist_ok=True)
        Path(folder, "own.py").write_text(f"from tests.bench.plugins import traced  {remark}\n")
    cluster.worker("same")
    done = cluster.run(["bench", *EXAMS, "--solver", "own:traced"], lambda: cluster.worker("other"))
    assert (done.code, "has own:traced at" in done.err) == (2, True)
