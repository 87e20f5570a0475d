"""What comes back beside the answer, and what becomes of a solve that cannot go on."""

import json
from dataclasses import replace

import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.bench.results import read_results
from tests.support import PLAIN

STAGED = "tests.bench.plugins:staged"
STAGES = [
    {"name": "presolve", "by": "pfmtrlp", "iterations": 0, "cpu_time": 0.25, "outcome": "done"},
    {"name": "simplex", "by": "highs", "iterations": 3, "cpu_time": 0.5, "outcome": "optimal"},
]


def test_stages_come_back_from_python():
    assert [vars(stage) for stage in lp.solve(lp.read(PLAIN), STAGED).stages] == STAGES
    assert lp.solve(lp.read(PLAIN), "linprog").stages == ()


def test_solve_shows_the_stages(pfmtrlp, tmp_path):
    done = pfmtrlp("solve", PLAIN, "--solver", STAGED, "--output", "answer.json")
    assert "\nStages     presolve, simplex by HiGHS (3 iterations, optimal)\n" in done.out
    assert json.loads((tmp_path / "answer.json").read_text())["stages"] == STAGES
    assert "Stages" not in pfmtrlp("solve", PLAIN, "--solver", "linprog").out


def test_a_results_file_keeps_the_stages_and_may_lack_them(pfmtrlp, tmp_path):
    path = tmp_path / "runs.json"
    pfmtrlp("bench", PLAIN, "--solver", STAGED, "--output", path, "--output", "runs.csv")
    assert "stages" not in (tmp_path / "runs.csv").read_text()
    (run,), content = read_results(path).runs, json.loads(path.read_text())
    assert content["runs"][0].pop("stages") == [vars(stage) for stage in run.stages] == STAGES
    path.write_text(json.dumps(content))
    assert read_results(path).runs == [replace(run, stages=())]
    for damaged in (None, [3], [STAGES[0] | {"iterations": "many"}]):
        content["runs"][0]["stages"] = damaged
        path.write_text(json.dumps(content))
        with pytest.raises(lp.InputError, match=r"run 1.*stage"):
            read_results(path)


def refuse(*arguments):
    raise MemoryError("out of memory: 12 MB more were needed")


@pytest.mark.parametrize(
    "place", ["pfmtrlp_cli.solvers.attempt.verify", "pfmtrlp_cli.model.sensitivity.reduced_costs"]
)
def test_lack_of_memory_after_the_solver_is_an_error(place, monkeypatch, pfmtrlp):
    monkeypatch.setattr(place, refuse)
    result = lp.solve(lp.read(PLAIN))
    assert (result.status, result.verified) == ("error", False)
    assert result.message == "out of memory: 12 MB more were needed"
    done = pfmtrlp("solve", PLAIN, "--json")
    assert done.code != 0
    assert result.message in done.out + done.err


def test_lack_of_memory_in_the_solver_is_an_error():
    result = lp.solve(lp.read(PLAIN), "tests.bench.plugins:out_of_memory")
    assert (result.status, result.message) == ("error", "out of memory")


def test_an_interrupt_reaches_the_caller():
    with pytest.raises(KeyboardInterrupt):
        lp.solve(lp.read(PLAIN), "tests.bench.plugins:interrupted")


def test_a_basis_of_the_wrong_size_is_an_error():
    result = lp.solve(lp.read(PLAIN), "tests.bench.plugins:short_basis")
    assert result.status == "error"
    assert "basis has shape (1,)" in result.message
