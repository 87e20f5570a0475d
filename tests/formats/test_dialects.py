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
SCIP = "\\ SCIP STATISTICS\n"
NAMES = (
    "unit-1 Na+ Cl- A->B a-b[c-d]-e end-1 3pg 10-fthf .5x p^2 a*b *a t=1 A<=>B (p) [q] f(x a\\b m²"
)
NAMES = NAMES.split()
PLANT = "Maximize\n 3 {0} + 2 y\nSubject To\n c-1: {0} - y <= 7\nBounds\n {0} <= 5\nEnd"


@pytest.mark.parametrize("header", [GUROBI, SCIP, GUROBI.replace(" - ", "\xa0\u2013 ")])
@pytest.mark.parametrize("name", NAMES)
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
        (GUROBI + PLANT.format("2y"), "'2y' is read as one name"),
        (GUROBI + PLANT.format("-z"), "'-z' is read as one name"),
        (GUROBI + "Maximize\n 7 + y\nEnd", "model:4: a number alone is read as a constant"),
        (GUROBI + "Maximize\n \\alpha + y\nEnd", "model:4: a word that starts with"),
        (SCIP + "Maximize\n Obj: +3 gas - north +1 y\nEnd", "model:3: SCIP writes no sign alone"),
        ("max\n +3 gas-north +1 y\nend", "model:2: the - in 'gas-north'"),
    ],
)
def test_a_sign_that_can_be_read_both_ways_is_warned_of(text, warning):
    assert warning in read(text).warnings[0]


def test_a_file_without_blanks_has_no_doubtful_signs():
    assert not read("max\nx-y\nst\nx-2y<=4\nx-1<=3\nend").warnings
    assert not read("max\n x-y\nst\n -x-y >= -4\nend").warnings
    assert read("max\n x+ -2 y\nend").c.tolist() == [1, -2]


@pytest.mark.parametrize("row", ["Na+ + x <= 3", "x + Cl- <= 3", "Cl- - x = 0", "2 A->B <= 3"])
def test_without_such_a_header_a_name_with_a_sign_is_refused_as_that(row):
    with pytest.raises(InputError, match=r"model:4: '(Na\+|Cl-|A->B)' is no name"):
        read(f"max\n x\nst\n {row}\nend")


@pytest.mark.parametrize("name", ["st", "end", "bounds", "inf"])
def test_under_those_headers_an_indented_keyword_is_a_name(name):
    problem = read(f"{GUROBI}Maximize\n  {name}\nSubject To\n c: {name} <= 7\nEnd")
    assert (problem.c.tolist(), problem.row_upper.tolist()) == ([1], [7])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("[ x ^2 + 2 x * y ] <= 3", "quadratic"),
        ("[x^2] <= 3", "quadratic"),
        ("x = 1 -> y <= 3", "indicator"),
        ("/* floor */", "a comment"),
        ("x+y<=4", "blanks must part"),
    ],
)
def test_under_those_headers_what_is_no_linear_row_is_still_refused(row, cause):
    with pytest.raises(InputError, match=cause):
        read(f"{GUROBI}Maximize\n x + y\nSubject To\n c: {row}\nEnd")


@pytest.mark.parametrize(
    ("row", "entries", "ends"),
    [
        ("inf + x <= 7", [1, 1], [-np.inf, 7]),
        ("- inf + x <= 7", [1, -1], [-np.inf, 7]),
        ("inf >= 2", [0, 1], [2, np.inf]),
        ("- inf <= -2", [0, -1], [-np.inf, -2]),
        ("inf = 2", [0, 1], [2, 2]),
        ("inf >= x", [1], [-np.inf, np.inf]),
    ],
)
def test_a_column_named_inf_need_not_be_in_the_objective(row, entries, ends):
    problem = read(f"max\n x\nst\n c: {row}\nend")
    assert problem.A.toarray().tolist() == [entries]
    assert [*problem.row_lower, *problem.row_upper] == ends


def test_each_level_of_lazy_rows_has_its_section():
    mps = "ROWS\n N o\nLAZYCONS\n L a\nLAZYCONS 2\n L b\nCOLUMNS\n x a 1 b 2\nENDATA"
    lp = "max\n x\nst\nLazy Constraints\n x <= 0\nLazy Constraints 2\n x + x <= 0\nend"
    assert read(mps).A.toarray().tolist() == read(lp).A.toarray().tolist() == [[1], [2]]


def test_only_one_plain_objective_is_read_of_several_in_mps():
    text = "ROWS\n{}COLUMNS\n x profit 3\nENDATA"
    objective = " N  profit       0  1  1e-06  0\n"
    assert read(text.format(objective)).c.tolist() == [3]
    with pytest.raises(InputError, match="model:3: this is a second objective"):
        read(text.format(objective + objective.replace("profit", "second")))
    with pytest.raises(InputError, match=r"model:2: .* with a weight"):
        read(text.format(objective.replace(" 1 ", " -2 ")))
