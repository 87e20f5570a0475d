"""Models on the edge of feasibility: a ray behind a repair, and bounds that cross by rounding."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

import pfmtrlp_cli as lp
from tests.support import equations

ROWS = {"A_eq": [[1, 1, 0], [1, 1, 0]], "b_eq": [1, 1.00005]}
RAY = equations(ROWS["A_eq"], ROWS["b_eq"], [0, 0, -1])
ONLY_AFTER = "b as given; it is unbounded only after a repair"
ROUNDED = 0.1 + 0.2


@pytest.mark.parametrize("options", [{}, {"crossover": False}, {"exact": True}])
def test_a_ray_behind_a_repair_comes_with_both_proofs(options):
    result = lp.solve(RAY, **options)
    assert (result.status, result.verified) == ("unbounded", True)
    assert result.warnings == (f"no x fits {ONLY_AFTER} that moves b by up to 2.5e-05",)
    y = result.repair_certificate
    assert (RAY.A.T @ y <= 1e-9).all()
    assert y @ RAY.row_lower > 0
    assert lp.verify(RAY, result).evidence == lp.solve(RAY, **options | {"exact": False}).evidence


def test_so_does_one_behind_a_repair_of_readings():
    result = lp.solve(RAY, measured={"R1": 0.1, "R2": 0.1})
    assert (result.status, result.repair_certificate is None) == ("unbounded", False)
    assert "unbounded only after their repair" in result.warnings[0]


def test_the_elastic_rival_also_says_that_it_has_moved_b():
    assert ONLY_AFTER in lp.solve(RAY, "linprog-elastic").warnings[0]


@pytest.mark.parametrize("b", [1, 1 + 1e-12])
def test_a_ray_without_a_repair_is_plain(b):
    result = lp.solve(equations(ROWS["A_eq"], [1, b], RAY.c))
    assert (result.status, result.repair_certificate, result.warnings) == ("unbounded", None, ())


def test_linprog_calls_it_infeasible_as_scipy_does():
    result = lp.linprog(RAY.c, **ROWS)
    assert result.status == linprog(RAY.c, **ROWS).status == 2
    assert ONLY_AFTER in result.message


@pytest.mark.parametrize("answer", ["answer.json", "answer.csv"])
def test_the_command_says_so_and_its_files_hold_the_whole_proof(answer, pfmtrlp):
    lp.write(RAY, "ray.mps")
    assert (
        "unbounded after a repair (verified)" in pfmtrlp("solve", "ray.mps", "--output", answer).out
    )
    assert ONLY_AFTER in pfmtrlp("solve", "ray.mps", "--json").json["warnings"][0]
    judged = pfmtrlp("verify", "ray.mps", answer, "--json").json
    assert (judged["status"], judged["evidence"]) == ("unbounded", "precise")
    assert ONLY_AFTER in judged["warnings"][0]
    assert ONLY_AFTER in pfmtrlp("verify", "ray.mps", answer).err


def test_a_false_farkas_vector_beside_the_ray_is_found_out():
    result = lp.solve(RAY)
    assert not lp.verify(RAY, replace(result, repair_certificate=np.ones(2))).verified


LP = "Minimize\n x + 2 y\nSubject To\n a: x + y = 5\n{}\nEnd\n"
MPS = (
    "ROWS\n N c\n E a\nCOLUMNS\n x c 1 a 1\n y c 2 a 1\nRHS\n B a 5\n"
    f"BOUNDS\n LO B x {ROUNDED}\n UP B x 0.3\nENDATA\n"
)


@pytest.mark.parametrize(
    "text",
    [
        LP.format(f"Bounds\n {ROUNDED} <= x <= 0.3"),
        LP.format(f"Bounds\n x <= 0.3\n x >= {ROUNDED}"),
        LP.format(f" b: {ROUNDED} <= x <= 0.3"),
        MPS,
        "* Format: Free MPS\n" + MPS,
    ],
)
def test_bounds_that_cross_by_rounding_are_equal_in_a_file(text, pfmtrlp):
    Path("model").write_text(text)
    run = pfmtrlp("solve", "model", "--json").json
    assert (run["status"], run["evidence"], run["x"]["x"]) == ("optimal", "precise", 0.3)
    assert "taken as equal: 0.30000000000000004 > 0.3" in run["warnings"][0]


@pytest.mark.parametrize("scale", [1, -1, 2.0**-70, 2.0**50])
def test_and_from_python_in_any_units(scale):
    upper, lower = sorted([scale * ROUNDED, scale * 0.3])
    given = np.array([lower, lower])
    problem = replace(equations(np.zeros((0, 2)), [], [1, 1]), lower=given, upper=[upper] * 2)
    result = lp.solve(problem)
    assert (result.status, result.evidence, given[0]) == ("optimal", "precise", lower)
    assert result.warnings[0].endswith("(and 1 more)")
    answer = lp.linprog([1], bounds=(lower, upper))
    assert (answer.status, "rounding error" in answer.message) == (0, True)


@pytest.mark.parametrize(
    "rows", [f" b: x >= {ROUNDED}\n c: x <= 0.3", f" b: x >= {ROUNDED}\nBounds\n x <= 0.3"]
)
def test_so_are_the_ends_of_two_rows(rows):
    Path("model").write_text(LP.format(rows))
    result = lp.solve(lp.read("model"))
    assert (result.success, result.objective) == (True, pytest.approx(9.7))


@pytest.mark.parametrize(
    ("lower", "upper"), [("0.30000000000003", "0.3"), ("1e-17", "0"), ("1000001", "1000000")]
)
def test_bounds_that_truly_cross_are_shown_with_the_digits_that_differ(lower, upper):
    result = lp.solve(equations([[1]], [0], [1], lower=float(lower), upper=float(upper)))
    assert (result.status, result.warnings) == ("infeasible", ())
    assert result.message.endswith(f"cross: {lower} > {upper}")
