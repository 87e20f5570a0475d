"""No run is lost: to a later bench, to one at the same time, or to a full disk."""

import errno
import json
import subprocess
from pathlib import Path

import pytest

from pfmtrlp_cli.base import files
from tests.support import COMMAND, wait_until

QUICK = "--solver", "linprog", "--output", "r.json"


def problems_in(*paths):
    return {run["problem"] for path in paths for run in json.loads(Path(path).read_text())["runs"]}


def test_an_existing_file_is_copied_once(pfmtrlp):
    pfmtrlp("bench", "exam-1", *QUICK)
    done = pfmtrlp("bench", "exam-2", "exam-3", *QUICK)
    assert (done.code, "r.json.bak" in done.err) == (0, True)
    assert (problems_in("r.json.bak"), problems_in("r.json")) == ({"exam-1"}, {"exam-2", "exam-3"})
    assert {path.name for path in Path().glob("*r.json*")} == {"r.json", "r.json.bak"}


@pytest.mark.parametrize("other", [(), ("--tol", 1e-7)])
def test_two_benches_on_one_file_lose_nothing(pfmtrlp, trace, other):
    trace.hold.touch()
    with subprocess.Popen(
        [*COMMAND, "bench", "exam-1", "exam-3", *trace.solver, *QUICK[2:]]
    ) as first:
        try:
            wait_until(lambda: "exam-3" in trace.problems() and Path("r.json").exists())
            assert pfmtrlp("bench", "exam-2", *QUICK, *other).code == 0
        finally:
            trace.hold.unlink()
    assert first.returncode == 0
    holders = Path().glob("r.json*") if other else ["r.json"]
    assert problems_in(*holders) == {"exam-1", "exam-2", "exam-3"}
    assert json.loads(Path("r.json").read_text())["complete"]


def test_a_lock_that_was_left_behind_is_taken_over(pfmtrlp, monkeypatch):
    monkeypatch.setattr(files, "_ABANDONED_SECONDS", 0.05)
    Path(".r.json.lock").mkdir()
    assert pfmtrlp("bench", "exam-1", *QUICK).code == 0
    assert not Path(".r.json.lock").exists()


def test_a_full_disk_still_prints_what_has_finished(pfmtrlp, monkeypatch):
    def sync(descriptor):
        if Path("r.json").exists():
            raise OSError(errno.ENOSPC, "No space left on device")

    plan = "bench", "exam-1", "exam-2", "exam-3", *QUICK
    with monkeypatch.context() as patch:
        patch.setattr(files.os, "fsync", sync)
        done = pfmtrlp(*plan)
    assert done.code == 2
    assert all(words in done.out for words in ("exam-2 (", "Incomplete: 1 of 3"))
    assert all(words in done.err for words in ("No space left", "--resume"))
    assert "Resuming: 1 of 3" in pfmtrlp(*plan, "--resume").err


def test_solve_keeps_a_copy_of_a_benchmark_but_not_of_its_own_answer(pfmtrlp):
    pfmtrlp("bench", "exam-1", *QUICK)
    for _ in range(2):
        pfmtrlp("solve", "exam-2", "--output", "r.json")
    assert problems_in(*Path().glob("r.json.*")) == {"exam-1"}
