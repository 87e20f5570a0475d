"""`--exact` and `exact=True` as a user meets them, and the proof of another's answer."""

import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers import proving
from pfmtrlp_cli.verify.verdict import Verdict, verify
from tests.exact.families import FAMILIES, INF, fit, model
from tests.exact.simplex import exact_answer
from tests.support import EXAMPLE, PLAIN

THIRD = model([[0.3]], [1], row_lower=0.1)
# The double after 0.3 makes the third row disagree with the sum of the others.
_B = [0.1, 0.2, 0.1 + 0.2]
DISAGREEING = model([[1, 0], [0, 1], [1, 1]], [1, 1], _B, _B)


def test_afiro(pfmtrlp, netlib):
    assert lp.solve(lp.read("afiro"), exact=True).objective_exact == "-406659/875"
    shown = pfmtrlp("solve", "afiro", "--exact").out
    assert "optimal (proven)" in shown
    assert "-406659/875" in shown


def test_a_long_fraction_is_shortened_only_on_the_screen(pfmtrlp, netlib, tmp_path):
    shown = pfmtrlp("solve", "stair", "--exact", "--output", "stair.json").out
    exact = json.loads((tmp_path / "stair.json").read_text())["objective_exact"]
    assert len(exact) > 1000
    assert float(Fraction(exact)) == pytest.approx(-251.26695119)
    assert max(map(len, shown.splitlines())) < 200


@pytest.mark.parametrize("options", [(), ("--no-crossover",), ("--solver", "highs")])
def test_the_command_saves_the_fraction(pfmtrlp, tmp_path, options):
    run = pfmtrlp("solve", PLAIN, "--exact", "--json", "--output", "answer.csv", *options)
    record = json.loads(run.out)
    assert (run.code, record["evidence"], record["objective_exact"]) == (0, "exact", "17")
    assert record["stages"][-1]["name"] == "exact"
    assert "objective_exact,,17" in (tmp_path / "answer.csv").read_text()


def test_nothing_is_proven_unasked(pfmtrlp):
    assert json.loads(pfmtrlp("solve", PLAIN, "--json").out)["objective_exact"] is None
    assert lp.solve(THIRD).objective_exact is None


def test_numbers_are_decimals_and_the_answer_is_rounded_once():
    result = lp.solve(THIRD, exact=True)
    assert (result.evidence, result.objective_exact, result.x[0]) == ("exact", "1/3", 1 / 3)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_proven_answer_is_the_truth(family):
    for seed in range(10, 20):
        problem = family(np.random.default_rng(seed))
        result = lp.solve(problem, exact=True, max_shift=0)
        objective = result.objective_exact and Fraction(result.objective_exact)
        assert result.evidence == "exact"
        assert (result.status, objective) == exact_answer(problem, as_decimals=True)


def test_rows_that_disagree_in_the_last_digit_are_repaired_with_a_warning():
    result = lp.solve(DISAGREEING, exact=True)
    assert (result.status, result.evidence) == ("repaired", "exact")
    assert result.shift == pytest.approx(4e-17 / 3, rel=1e-12, abs=0)
    assert "was optimal, but in fractions no x fits b" in result.warnings[-1]
    assert lp.solve(DISAGREEING, exact=True, max_shift=0).status == "infeasible"


@pytest.mark.parametrize(
    ("problem", "status"),
    [
        (model([[1]], [1], lower=2, upper=1), "infeasible"),
        (model(np.zeros((0, 1)), [-1]), "unbounded"),
        (model(np.zeros((0, 1)), [1]), "optimal"),
        (model([[0]], [1], row_lower=1), "infeasible"),
        (model([[1, 0], [1, 0]], [0, -1], [1, 1.000001], [1, INF]), "unbounded"),
    ],
)
def test_edge_cases(problem, status):
    result = lp.solve(problem, exact=True)
    assert (result.status, result.evidence) == (status, "exact")


def test_a_fit_beyond_double_precision_is_proven_with_a_warning():
    rng = np.random.default_rng(0)
    problem = fit(rng, np.vander(np.arange(2000.0, 2025), 9), rng.integers(0, 10, 25))
    result = lp.solve(problem, exact=True)
    assert Fraction(result.objective_exact) == exact_answer(problem, as_decimals=True)[1]
    assert "does not survive rounding" in result.warnings[-1]


def test_out_of_time_the_lower_grade_stays(monkeypatch):
    monkeypatch.setattr(proving, "DEFAULT_SECONDS", 0.0)
    result = lp.solve(THIRD, exact=True)
    assert (result.evidence, result.objective_exact) == ("precise", None)
    assert "time limit" in result.warnings[-1]
    assert result.stages[-1].outcome == "no proof"


def test_the_provers_word_does_not_count(monkeypatch):
    prove = proving.prove
    monkeypatch.setattr(proving, "prove", lambda p, *rest: prove(replace(p, c=2 * p.c), *rest))
    result = lp.solve(THIRD, exact=True)
    assert (result.evidence, result.objective_exact) == ("precise", None)


def test_readings_are_refused(pfmtrlp):
    with pytest.raises(lp.InputError, match="readings"):
        lp.solve(THIRD, exact=True, measured={"R1": 0.1})
    assert pfmtrlp("solve", EXAMPLE, "--exact", "--measured", "readings.csv").code == 2


def confirmed(problem, verdict=None, **claim):
    answer = Solution(**{"status": Status.OPTIMAL} | claim)
    verdict = verdict or verify(problem, answer, Settings())
    return proving.confirmed(problem, answer, verdict, Settings())[1]


def test_only_a_precise_answer_of_another_is_confirmed():
    assert confirmed(THIRD, x=[1 / 3], y=[10 / 3]).objective_exact == "1/3"
    assert confirmed(THIRD, x=[0.33333333334], y=[10 / 3]).evidence == "tolerance"
    assert confirmed(THIRD, x=[1], y=[10 / 3]).evidence is None


def test_another_answer_gets_no_credit_for_ours():
    passed = Verdict(())
    for verdict in (
        confirmed(THIRD, passed, x=[0.3334], y=[10 / 3]),
        confirmed(THIRD, passed, status=Status.INFEASIBLE, certificate=[1]),
        confirmed(DISAGREEING, passed, x=[0.1, 0.2], y=[1, 1, 0]),
    ):
        assert (verdict.evidence, verdict.objective_exact) == ("precise", None)
        assert "not the exact answer" in verdict.warnings[-1]
