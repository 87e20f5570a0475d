import numpy as np
import pytest

from pfmtrlp_cli.linalg.rank import matrix_rank, outside_range
from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.model.slack_form import SlackForm
from pfmtrlp_cli.problems.generated import BUILTIN, generate
from pfmtrlp_cli.problems.names import canonical_name, members
from tests.random_lps import truth


def test_the_sets_have_their_sizes():
    sizes = {"paper": 18, "fullrank": 30, "netlib": 98, "kennington": 16, "infeasible": 29}
    assert {name: len(members(name)) for name in sizes} == sizes


@pytest.mark.parametrize(
    ("spelling", "name"),
    [("LP_CRE_A", "cre-a"), ("greenbea", "greenbea"), ("itest2", "infeas/itest2"), ("x", None)],
)
def test_spellings(spelling, name):
    assert canonical_name(spelling) == name


def test_an_exam_has_the_papers_shape_and_full_rank():
    A = generate("exam-7").A
    assert (A.shape, np.linalg.matrix_rank(A.toarray())) == ((70, 700), 70)


def test_builtin_is_rank_deficient_and_partly_beyond_the_papers_projection():
    still_infeasible = 0
    for name in BUILTIN:
        problem = generate(name)
        assert truth(problem)[0] == "optimal"
        noisy = add_noise(problem, 1e-5, 0)
        lp = SlackForm.of(noisy)
        assert matrix_rank(lp.A) < len(lp.b)
        still_infeasible += truth(noisy.shifted(-outside_range(lp.A, lp.b)))[0] == "infeasible"
    assert still_infeasible >= 3
