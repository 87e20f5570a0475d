"""`pfmtrlp verify` and `lp.verify`, on our own answers."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.formats.answers.reader import read_answer
from pfmtrlp_cli.formats.reader import parse
from tests.answers.writers import MODEL
from tests.support import EXAMPLE

PROBLEM = parse(MODEL.encode(), "model.mps", "model")
MODELS = {
    "optimal": MODEL,
    "infeasible": MODEL.replace("r cap 20", "r cap -20"),
    "unbounded": MODEL.replace("w cost 5 cap 1", "w cost -5 cap -1"),
}


@pytest.fixture(autouse=True)
def _model(_isolated):
    Path("model.mps").write_text(MODEL)


@pytest.mark.parametrize("answer", ["answer.json", "answer.csv"])
@pytest.mark.parametrize("status", MODELS)
def test_our_answers_keep_their_grade(pfmtrlp, status, answer):
    Path("model.mps").write_text(MODELS[status])
    solved = pfmtrlp("solve", "model.mps", "--output", answer, "--json").json
    done = pfmtrlp("verify", "model.mps", answer, "--json")
    assert (done.code, done.json["status"]) == (0, status)
    assert done.json["evidence"] == solved["evidence"]


@pytest.mark.parametrize("answer", ["answer.json", "answer.csv"])
def test_a_noisy_answer_needs_its_noise(pfmtrlp, answer):
    noise = "--noise", "1e-3", "--seed", "3"
    pfmtrlp("solve", "transport-20", *noise, "--output", answer)
    done = pfmtrlp("verify", "transport-20", answer, *noise, "--json")
    assert (done.code, done.json["status"], done.json["evidence"]) == (0, "repaired", "precise")
    assert pfmtrlp("verify", "transport-20", answer).code == 1
    assert pfmtrlp("verify", "transport-20", answer, *noise, "--max-shift", "1e-9").code == 1


def test_values_without_prices_show_feasibility_only(pfmtrlp):
    x = dict(zip(PROBLEM.column_names, [1, 1, 0, 0, 0], strict=True))
    Path("answer").write_text(json.dumps({"x": x}))
    done = pfmtrlp("verify", "model.mps", "answer")
    assert done.code == 0
    assert "feasible (verified)" in done.out
    assert "feasibility only" in done.out
    Path("answer").write_text(json.dumps({"x": x | {"w": 11}}))
    done = pfmtrlp("verify", "model.mps", "answer")
    assert done.code == 1
    assert "cap" in done.out


def test_no_solver_can_return_feasible():
    with pytest.raises(ValueError, match="feasible"):
        lp.Solution(status="feasible")


@pytest.mark.parametrize("answer", ["answer.json", "answer.csv"])
@pytest.mark.parametrize("status", MODELS)
def test_every_truncation_is_refused(pfmtrlp, status, answer):
    Path("model.mps").write_text(MODELS[status])
    pfmtrlp("solve", "model.mps", "--output", answer)
    data = Path(answer).read_bytes()
    for size in range(len(data.rstrip())):
        with pytest.raises(lp.InputError, match=r"cut off|empty"):
            read_answer(data[:size], answer, PROBLEM)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (MODEL, "this is a model"),
        ('{"runs": []}', "hold no values"),
        ('{"x": [1, 2]}', "an entry for each name"),
        ('{"x": {"x": true}}', "not a number"),
        ('{"x": {"x": 1, "x": 2}}', "given twice"),
        ('{"status": "great"}', "none of optimal"),
        ("x 1\nx 2\n", "given twice"),
        ("Dear colleague,\n", "no answer that can be read"),
    ],
    ids=range(9),
)
def test_bad_input(pfmtrlp, text, message):
    Path("answer").write_text(text)
    done = pfmtrlp("verify", "model.mps", "answer")
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_a_result_and_a_solution():
    result = lp.solve(PROBLEM)
    assert lp.verify(PROBLEM, result).evidence == "precise"
    assert not lp.verify(PROBLEM, replace(result, y=-result.y)).verified
    assert lp.verify(PROBLEM, lp.Solution(status="optimal", x=result.x, y=result.y)).verified
    assert lp.verify(PROBLEM, lp.Solution(status="optimal", x=result.x)).status == "feasible"
    with pytest.raises(lp.InputError, match="another model"):
        lp.verify(lp.read("exam-1"), result)
    with pytest.raises(lp.InputError, match="a path, a Result or a Solution"):
        lp.verify(PROBLEM, result.x)


def test_a_repaired_result():
    problem = lp.read(EXAMPLE)
    found = lp.verify(problem, lp.solve(problem, max_shift=1e-3), max_shift=1e-3)
    assert (found.status, found.evidence) == ("repaired", "precise")


@pytest.mark.parametrize(
    "imports",
    [
        "import pfmtrlp_cli.verify.verdict; from pfmtrlp_cli import verify",
        "from pfmtrlp_cli import verify; import pfmtrlp_cli.verify.verdict",
    ],
)
def test_the_folder_never_hides_the_function(imports):
    code = f"{imports}; assert callable(verify) and pfmtrlp_cli.verify is verify"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_csv_that_a_spreadsheet_has_saved():
    values = zip(PROBLEM.column_names, [1, 1, 0, 0, 0], strict=True)
    lines = ["Name;Value;Kind;Remark", *(f"{name};{value:.1f};x;" for name, value in values), ";;;"]
    Path("answer").write_text("\r\n".join([*lines, ""]), encoding="utf-8-sig")
    assert lp.verify(PROBLEM, "answer").verified
