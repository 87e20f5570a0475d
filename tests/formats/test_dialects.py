"""What Gurobi, SCIP and PuLP write that the formats' usual rules would misread."""

import numpy as np
import pytest

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.reader import parse


def read(text):
    return parse(text.encode(), "model", "model")


def test_lazy_rows_are_rows():
    problem = read("ROWS\n N o\n G a\nLAZYCONS\n L b\nCOLUMNS\n x a 1 b 2\nRHS\n b 4\nENDATA")
    assert problem.A.toarray().tolist() == [[1], [2]]
    assert problem.row_upper.tolist() == [np.inf, 4]


@pytest.mark.parametrize("bounds", ["-inf <= inf <= 3", "inf <= 3\ninf >= -inf"])
def test_a_column_may_be_named_inf(bounds):
    problem = read(f"max\n 2 x + 3 inf\nst\n x + inf <= 7\nbounds\n{bounds}\nx <= inf\nend")
    assert (problem.lower.tolist(), problem.upper.tolist()) == ([0, -np.inf], [np.inf, 3])


@pytest.mark.parametrize("comment", ["/* floor */", "// floor"])
def test_a_comment_of_another_language_is_named(comment):
    with pytest.raises(InputError, match="model:4: a comment"):
        read(f"min\n p\nst\n {comment}\n a: p >= 2\nend")


def test_only_one_plain_objective_is_read_of_several():
    text = "Maximize multi-objectives\n{}Subject To\n x <= 7\nEnd"
    objective = " profit: Priority=0 Weight=1 AbsTol=1e-06 RelTol=0\n  3 x\n"
    problem = read(text.format(objective))
    assert (problem.maximize, problem.c.tolist()) == (True, [3])
    with pytest.raises(InputError, match="model:4: this is a second objective"):
        read(text.format(2 * objective))
    with pytest.raises(InputError, match=r"model:2: .* with a weight"):
        read(text.format(objective.replace("Weight=1", "Weight=-1")))


GUROBI = "\\ Model plant\n\\ LP format - for model browsing. Use MPS format.\n"
PLANT = "Maximize\n 3 {0} + 2 y\nSubject To\n c-1: {0} - y <= 7\nBounds\n {0} <= 5\nEnd"


@pytest.mark.parametrize("header", [GUROBI, "\\ SCIP STATISTICS\n"])
@pytest.mark.parametrize("name", ["unit-1", "Na+", "A->B", "a-b[c-d]-e", "end-1"])
def test_under_some_headers_a_name_may_hold_signs(header, name):
    problem = read(header + PLANT.format(name))
    assert (problem.column_names, problem.warnings) == ((name, "y"), ())
    assert (problem.A.toarray().tolist(), problem.upper[0]) == ([[1, -1]], 5)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("max\n 3 unit-1\nst\n unit-1 <= 7\nend", "model:2: the - in 'unit-1' is read as a minus"),
        ("max\n gas-north + y\nend", "model:2: the - in 'gas-north'"),
        (GUROBI + PLANT.format("y+z"), "'y+z' is read as one name"),
    ],
)
def test_a_sign_that_can_be_read_both_ways_is_warned_of(text, warning):
    assert warning in read(text).warnings[0]


def test_a_file_without_blanks_has_no_doubtful_signs():
    assert not read("max\nx-y\nst\nx-2y<=4\nx-1<=3\nend").warnings
