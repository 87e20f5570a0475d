import json
import shutil
import signal
import subprocess

import pytest

from tests.support import COMMAND, PLAIN, is_gone, wait_until, without_times

EXAMS = ("exam-1", "exam-2", "exam-3", "exam-4")


def bench(pfmtrlp, plugin, *arguments):
    done = pfmtrlp("bench", "--solver", f"tests.bench.plugins:{plugin}", "--json", *arguments)
    assert done.code == 0
    return done.json["runs"]


def test_a_killed_worker_costs_one_run(pfmtrlp):
    runs = bench(pfmtrlp, "killed_on_exam_2", *EXAMS[:3])
    assert [run["status"] for run in runs] == ["optimal", "error", "optimal"]
    assert "signal 9" in runs[1]["message"]


def test_lack_of_memory_is_an_error(pfmtrlp):
    (run,) = bench(pfmtrlp, "out_of_memory", "exam-1")
    assert (run["status"], run["message"]) == ("error", "out of memory")


def test_the_time_limit_holds_inside_compiled_code(pfmtrlp):
    (run,) = bench(pfmtrlp, "spins_in_c", "exam-1", "--time-limit", 0.2)
    assert (run["status"], run["verified"]) == ("time_limit", False)


def test_a_solver_cannot_talk_or_tamper_its_way_to_verified(pfmtrlp):
    (run,) = bench(pfmtrlp, "lies", "exam-1")
    assert (run["status"], run["verified"]) == ("optimal", False)


def test_one_worker_does_every_run_and_every_repeat(pfmtrlp, trace):
    assert len(bench(pfmtrlp, "traced", *EXAMS[:2], "--repeat", 3)) == 2
    assert trace.problems() == ["exam-1"] * 3 + ["exam-2"] * 3
    assert len({pid for _, pid in trace.calls()}) == 1


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_broken_run_leaves_no_process_and_resumes_to_the_same_results(
    blow, pfmtrlp, trace, tmp_path
):
    plan = ["bench", *EXAMS, *trace.solver, "--noise", "1e-5", "--output", "r.json"]
    trace.hold.touch()
    with subprocess.Popen([*COMMAND, *plan]) as process:
        try:
            wait_until(lambda: "exam-3" in trace.problems() and (tmp_path / "r.json").exists())
            wait_until(lambda: len(json.loads((tmp_path / "r.json").read_text())["runs"]) == 2)
        finally:
            process.send_signal(blow)
    assert process.returncode == (-9 if blow == signal.SIGKILL else 130)
    wait_until(lambda: is_gone(trace.calls()[-1][1]))

    trace.hold.unlink()
    resumed = pfmtrlp(*plan, "--resume", "--json").json
    assert trace.problems()[3:] == ["exam-3", "exam-4"]
    assert without_times(resumed) == without_times(pfmtrlp(*plan, "--json", "--jobs", 2).json)


@pytest.mark.parametrize("change", [("--seed", 1), ("--tol", 1e-7), ("--max-shift", 1), ()])
def test_resume_reuses_nothing_that_differs_and_loses_nothing(change, pfmtrlp, trace, tmp_path):
    model = tmp_path / "model.mps"
    shutil.copyfile(PLAIN, model)
    plan = ["bench", model, *trace.solver, "--noise", 1e-5, "--output", "r.json", "--resume"]
    pfmtrlp(*plan)
    stored = (tmp_path / "r.json").read_text()
    if not change:
        model.write_text(PLAIN.read_text().replace("ENDATA", "RANGES\nBOUNDS\n UP B A 99\nENDATA"))
    assert pfmtrlp(*plan, *change).code == 0
    assert len(trace.calls()) == 2
    assert (tmp_path / "r.json.bak").read_text() == stored


def test_resume_notices_a_new_version_of_the_solver(pfmtrlp, tmp_path):
    plan = ["bench", "exam-1", "--solver", "edited:solve", "--output", "r.json", "--resume"]
    source = "from pfmtrlp_cli.solvers.highs import solve\n"
    reused = []
    for text in (source, source, source + "# changed\n"):
        (tmp_path / "edited.py").write_text(text)
        reused.append("Resuming: 1 of 1" in pfmtrlp(*plan).err)
    assert reused == [False, True, False]
