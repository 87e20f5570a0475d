"""Files that HiGHS, GLPK, Clp and Gurobi wrote."""

import gzip
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.formats.answers.reader import read_answer
from pfmtrlp_cli.formats.reader import parse
from tests.answers.writers import ANSWER, MODEL, WITH_BASIS, WITHOUT_PRICES, WRITERS, model_file
from tests.random_lps import random_lp, truth
from tests.support import given_to_highs

PROBLEM = parse(MODEL.encode(), "model.mps", "model")
OPTIMA = {False: 33 / 7, True: 59}
# As Gurobi writes them for MODEL, where it gives the ranged row a column.
GUROBI_SOL = """# Solution for model model
# Objective value = 4.7142857142857144e+00
x 1
long_column_name(3) 2.1428571428571428e+00
=z 0
17 2
w 0
MPS_Rgrng 3
"""
GUROBI_BASIS = """NAME model 6 Variables 4 Constraints
 XL x         cap
 XL long_column_name(3)  bal
 XL =z        rng
 UL 17
 UL MPS_Rgrng
ENDATA
"""
GUROBI_JSON = {
    "SolutionInfo": {"Status": 2, "ObjVal": 33 / 7, "IterCount": 3, "BarIterCount": 0},
    "Vars": [
        {"VarName": name, "X": value}
        for name, value in {"x": 1, "long_column_name(3)": 15 / 7, "17": 2, "MPS_Rgrng": 3}.items()
    ],
    "Constrs": [
        {"ConstrName": name, "Pi": price / 7}
        for name, price in zip(PROBLEM.row_names, [-2, 0, 5, 8], strict=True)
    ],
}


def written(writer, maximize=False, model=MODEL):
    Path("model.mps").write_text(model)
    return WRITERS[writer]("model.mps", maximize)


def verify_text(text, problem=PROBLEM):
    ANSWER.write_text(text)
    return lp.verify(problem, ANSWER)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("writer", WRITERS)
def test_a_right_answer_has_evidence(writer, maximize):
    found = lp.verify(replace(PROBLEM, maximize=maximize), written(writer, maximize))
    assert found.status == ("feasible" if writer in WITHOUT_PRICES else "optimal")
    assert found.verified, found.faults
    assert found.evidence == "precise" or writer not in WITH_BASIS
    assert found.objective == pytest.approx(OPTIMA[maximize])


@pytest.mark.parametrize("writer", [*WITH_BASIS, "clp all"])
def test_random_models(writer):
    for problem in map(random_lp, range(30)):
        status, optimum = truth(problem)
        if status == "optimal" and problem.A.nnz:
            found = lp.verify(problem, WRITERS[writer](model_file(problem), problem.maximize))
            assert found.evidence == "precise" or writer not in WITH_BASIS, found
            assert found.objective == pytest.approx(optimum, abs=1e-5)


@pytest.mark.parametrize("writer", WRITERS)
def test_every_truncation_is_refused_or_loses_nothing(writer):
    data = written(writer).read_bytes()
    for size in range(len(data.rstrip())):
        with pytest.raises(lp.InputError, match=r"cut off|empty"):
            read_answer(data[:size], "answer", PROBLEM)


@pytest.mark.parametrize("writer", WRITERS)
def test_an_answer_to_another_model_is_refused(writer):
    with pytest.raises(lp.InputError, match="another model"):
        lp.verify(lp.read("exam-1"), written(writer))


@pytest.mark.parametrize("writer", WRITERS)
def test_an_answer_to_other_data_has_no_evidence(writer):
    changed = replace(PROBLEM, row_upper=[8, np.inf, 1, 4])
    found = lp.verify(changed, written(writer))
    assert (found.verified, found.evidence) == (False, None)


@pytest.mark.parametrize("writer", ["highs raw", "highs pretty", "glpsol", "clp", "clp all"])
@pytest.mark.parametrize(
    ("status", "old", "new"),
    [("infeasible", "r cap 20", "r cap -20"), ("unbounded", "w cost 5 cap 1", "w cost -5 cap -1")],
)
def test_a_claim_without_a_certificate_is_not_verified(writer, status, old, new):
    model = MODEL.replace(old, new)
    found = lp.verify(parse(model.encode(), "", "model"), written(writer, model=model))
    assert (found.status, found.verified) == (status, False)
    assert "no certificate" in found.faults[0]


@pytest.mark.parametrize("writer", ["highs raw", "highs pretty", "glpsol"])
def test_a_right_basis_does_not_excuse_a_wrong_number(writer):
    found = verify_text(written(writer).read_text().replace("0.71428", "0.71528"))
    assert not found.verified
    assert "the price of row 'bal'" in " ".join(found.notes)


@pytest.mark.parametrize("writer", ["highs raw", "highs pretty", "highs sparse", "clp all"])
def test_a_false_objective_is_a_fault(writer):
    found = verify_text(written(writer).read_text().replace("4.7142", "4.7042"))
    assert not found.verified
    assert "claims the objective 4.7042" in found.faults[-1]


def test_rounded_numbers_are_judged_by_their_basis():
    found = lp.verify(PROBLEM, written("highs pretty"))
    assert (found.judged, found.evidence) == ("basis", "precise")
    assert "as written" in found.notes[0]


@pytest.mark.parametrize(
    ("lines", "fault"),
    [(" XU x cap\n XL =z bal\n", "row|column"), (" XL w bal\n", "singular")],
)
def test_a_basis_that_is_not_optimal(lines, fault):
    found = verify_text(f"NAME\n{lines}ENDATA\n")
    assert not found.verified
    assert any(word in found.faults[0] for word in fault.split("|"))


def test_a_basis_with_too_many_members():
    found = verify_text(written("highs basis").read_text().replace("w 0", "w 1"))
    assert found.faults == ("the basis has 5 members, and the model has 4 rows",)


def test_a_fixed_format_basis_with_blanks_in_its_names():
    names = {"row_names": ("MY CAP", "g", "bal", "rng"), "column_names": ("X 1", *"yzuw")}
    lines = " XU X 1       MY CAP\n XL y         bal\n XL z         rng\n UL u\n"
    assert verify_text(f"NAME\n{lines}ENDATA\n", replace(PROBLEM, **names)).evidence == "precise"


def test_the_first_version_of_highs_basis():
    text = "HiGHS v1\nValid\n# Columns 5\n1 1 1 2 0 \n# Rows 4\n2 1 2 0 \n"
    assert verify_text(text).evidence == "precise"


@pytest.mark.parametrize("style", [0, 1])
def test_a_model_that_highs_got_without_names(style):
    problem = replace(PROBLEM, row_names=(), column_names=())
    highs = given_to_highs(problem)
    highs.run()
    highs.writeSolution("answer", style)
    assert lp.verify(problem, "answer").evidence == "precise"


def test_glpk_in_the_other_sense():
    with pytest.raises(lp.InputError, match="use --maximize"):
        lp.verify(PROBLEM, written("glpsol", maximize=True))


@pytest.mark.parametrize(
    ("text", "status"),
    [(GUROBI_SOL, "feasible"), (GUROBI_BASIS, "optimal"), (json.dumps(GUROBI_JSON), "optimal")],
    ids=["sol", "bas", "json"],
)
def test_gurobi(text, status):
    found = verify_text(text)
    assert (found.status, found.evidence) == (status, "precise")
    whole = text.index("MPS_Rg") if status == "feasible" else len(text.rstrip())
    for size in range(whole):
        with pytest.raises(lp.InputError, match=r"cut off|empty"):
            read_answer(text[:size].encode(), "answer", PROBLEM)


def test_another_encoding_and_compression():
    text = written("highs raw").read_text().replace("\n", "\r\n")
    ANSWER.write_bytes(gzip.compress(text.encode("utf-16")))
    assert lp.verify(PROBLEM, ANSWER).evidence == "precise"


@pytest.mark.parametrize("writer", WRITERS)
def test_damage_never_raises_anything_else(writer):
    words, rng = written(writer).read_text().split(" "), np.random.default_rng(0)
    for k in rng.choice([k for k, word in enumerate(words) if word], 40):
        junk = rng.choice(["", "nan", "-inf", "1e999", "-7", "9" * 30, "\n", "x"])
        try:
            found = verify_text(" ".join([*words[:k], junk, *words[k + 1 :]]))
        except lp.InputError:
            continue
        if found.verified and found.status == "optimal":
            assert found.objective == pytest.approx(OPTIMA[False])


@pytest.mark.parametrize("writer", WRITERS)
def test_only_a_precise_optimum_becomes_exact(writer, pfmtrlp):
    plain = lp.verify(PROBLEM, written(writer))
    found = pfmtrlp("verify", "model.mps", ANSWER, "--exact", "--json").json
    if (plain.status, plain.evidence) == ("optimal", "precise"):
        assert (found["evidence"], found["objective_exact"]) == ("exact", "33/7")
    else:
        assert (found["evidence"], found["objective_exact"]) == (plain.evidence, None)
        assert "no exact proof" in found["warnings"][-1]


@pytest.mark.parametrize("writer", ["clp", "clp all"])
def test_eight_digits_are_not_held_against_clp(writer):
    bounds = {"row_lower": [0, 1e6], "row_upper": [0, 1e6], "lower": [0, 0], "upper": [1e9, 1e9]}
    problem = lp.Problem(A=[[7100, -3000], [0, 11]], c=[1, 1], **bounds)
    text = WRITERS[writer](model_file(problem), False).read_text()
    found = verify_text(text, problem)
    assert found.verified
    assert "lost in printing" in " ".join(found.notes)
    assert "38412.292" in text
    assert not verify_text(text.replace("38412.292", "38412.392"), problem).verified


def test_a_short_clp_listing_that_is_cut_between_two_lines():
    problem = lp.read("transport-20")
    lines = WRITERS["clp"](model_file(problem), False).read_text().splitlines(keepends=True)
    assert len(lines) < len(problem.c)
    assert verify_text("".join(lines), problem).verified
    for count in range(1, len(lines)):
        with pytest.raises(lp.InputError, match="cut off"):
            verify_text("".join(lines[:count]), problem)
    assert not verify_text("".join(lines[:1] + lines[2:]), problem).verified


def test_a_right_basis_does_not_excuse_a_wrong_objective():
    """The value of w is within 1e-6 of the basis's, and its cost makes 90 of that."""
    model = MODEL.replace("w cost 5 cap 1", "w cost 1e8 cap 1")
    text = written("highs raw", model=model).read_text()
    text = text.replace("w 0\n", "w 9e-7\n", 1).replace("Objective 4.7", "Objective 94.7")
    found = verify_text(text, parse(model.encode(), "", "model"))
    assert not found.verified
    assert "the objective is 94.7" in " ".join(found.notes)
