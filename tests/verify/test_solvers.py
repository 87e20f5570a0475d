"""Real solvers on badly scaled models, whose true answers are known in fractions."""

import numpy as np
import pytest

import pfmtrlp_cli as lp
from tests.exact.families import FAMILIES
from tests.exact.scorecard import RIVALS, graded
from tests.exact.simplex import exact_answer
from tests.support import CASES, equations


@pytest.mark.parametrize("family", FAMILIES)
def test_no_wrong_answer_is_precise(family):
    for seed in range(8):
        problem = family(np.random.default_rng(seed))
        truth = exact_answer(problem)
        for name, options in RIVALS.items():
            assert graded(problem, truth, **options) != ("wrong", "precise"), (name, seed)


@pytest.mark.parametrize("solver", ["piqp", "clarabel"])
@pytest.mark.parametrize(("entry", "b"), [(1e-10, 1), (1, 1e9), (1, 1e12), (1, 9e19)])
def test_a_rivals_false_infeasible_has_no_evidence(solver, entry, b):
    bounds = {"row_lower": [b], "row_upper": [np.inf], "lower": [0, 0], "upper": [np.inf] * 2}
    result = lp.solve(lp.Problem(A=[[entry, entry]], c=[1, 2], **bounds), solver)
    assert not (result.status == "infeasible" and result.verified)


def test_rows_that_disagree_in_their_last_digits_say_by_how_much():
    result = lp.solve(equations([[3, 3], [1, 1]], [1, 0.333333333333], [1, 2]))
    assert (result.status, result.evidence) == ("optimal", "precise")
    assert 0 < result.shift < 2e-12
    assert f"b moves by {result.shift:.1e}" in result.message


def test_only_precise_prints_as_verified(pfmtrlp):
    model = str(CASES / "plain.mps")
    assert "optimal (verified)" in pfmtrlp("solve", model).out
    assert "optimal (within tolerance)" in pfmtrlp("solve", model, "--solver", "pfmtrlp").out
    table = pfmtrlp("bench", model, "--solver", "pfmtrlp", "--solver", "highs").out
    assert table.count("~") == 2  # one cell, and the legend
