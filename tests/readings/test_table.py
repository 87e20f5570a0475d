"""Tables of readings as people save them, and what is said about bad ones."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.formats.readings_table import read_table
from tests.support import equations

MODEL = lp.Problem(
    A=[[1, -1, 0], [0, 1, -1], [1, 0, 0]],
    c=[1, 0, 0],
    row_lower=[0, 0, 1],
    row_upper=[0, 0, 2000],
    lower=[0, 0, -np.inf],
    upper=[np.inf] * 3,
    row_names=("JOINT", "BOTH", "RANGE"),
    column_names=("Zuflüße", "BOTH", "FREE"),
)
PLAIN = "name,value,sigma\nZuflüße,1.5,2%\nFREE,-0.25,0.125\n"


def saved(content):
    Path("r.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return Path("r.csv")


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *(PLAIN.replace("\n", end) for end in ("\r\n", "\r")),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", ";"),
        PLAIN.replace(",", ";").replace(".", ","),
        'Meters, "north" site\n,,\n' + PLAIN.replace("\nFREE", "\n\n,,\n# spare\nFREE"),
        'Sigma , Unit, NAME,Value\n2 %,"t, dry",Zuflüße ,"1,5"\n1.25E-1,t,FREE,\N{MINUS SIGN}.25,,',
    ],
)
def test_every_form_reads_the_same(content):
    found = [(e.name, e.value, e.sigma, e.is_percent) for e in read_table(saved(content))]
    assert found == [("Zuflüße", 1.5, 2, True), ("FREE", -0.25, 0.125, False)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,sigma\n\njoimt,1", "r.csv:3: 'joimt' is not a row or column .* mean 'JOINT'"),
        ("name,sigma\nJOINT,1\nJOINT,2", "r.csv:3: 'JOINT' already has a reading, at r.csv:2"),
        ("name,sigma\nJOINT,", "r.csv:2: 'JOINT' has no sigma"),
        ("name,sigma\nJOINT,-2", "r.csv:2: .* must be positive"),
        ("name,sigma\nJOINT,-1%", "r.csv:2: .* must be positive"),
        ("name,sigma\nJOINT,1e999", "r.csv:2: .* out of range"),
        ("name,sigma\nJOINT,nan", "r.csv:2: the sigma 'nan' is not a number"),
        ("name,sigma\nRANGE,2%", "reads a range"),
        ("name,sigma,value\nRANGE,1,5", "no one right-hand side"),
        ("name,sigma\nFREE,1", "needs a value"),
        ("name,sigma\nBOTH,1", "both a row and a column"),
        ("name,sigma,kind\nJOINT,1,column", "not a column of the model, but a row"),
        ("name,sigma,kind\nJOINT,1,pipe", "write row or column"),
        ("name,sigma\nJOINT,0,5", "r.csv:2: there are 3 cells.* decimals with a point"),
        ("name;sigma;value\nFREE;0,5;1.250", "'1.250' is ambiguous"),
        ('name,sigma,value\nFREE,5,"1,250"', "'1,250' is ambiguous"),
        ("name\tsigma\tvalue\nFREE\t5\t1.250", "more or fewer than three decimals"),
        ("name;sigma;value\nFREE;5;1.250,5", "without thousands separators"),
        ("name,sigma,Reading\nJOINT,1,5", "r.csv:1: if 'reading' holds the readings"),
        ("name,sigma,sigma\nJOINT,1,5", "twice"),
        ("name,sd\nJOINT,1", "r.csv:1: the header has no column 'sigma'"),
        ('name,sigma,note\nJOINT,1,"a\nRANGE,1,b\n', "quotation mark"),
        ("name,sigma\n", "no readings"),
        ("", "no header"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(content, message):
    with pytest.raises(lp.InputError, match=message):
        lp.solve(MODEL, measured=saved(content))


def test_a_row_and_a_column_of_one_name_both_keep_their_reading():
    table = saved("name,kind,value,sigma\nBOTH,Row,0,1\nBOTH,COLUMN,5,1")
    assert list(lp.solve(MODEL, measured=table).readings) == ["BOTH (row)", "BOTH (column)"]


def test_a_forgotten_value_gets_a_warning():
    result = lp.solve(MODEL, measured=saved("name,value,sigma\nZuflüße,,1\nJOINT,0,1"))
    assert "r.csv:2: 'Zuflüße': no value in the table or the model" in result.warnings[0]


def test_a_mapping_says_what_a_table_does():
    mapping = {"Zuflüße": (np.float32(1.5), "2%"), "FREE": {"value": 1.625, "sigma": 0.125}}
    table = saved(PLAIN.replace("-0.25", "1.625"))
    assert lp.solve(MODEL, measured=mapping).readings == lp.solve(MODEL, measured=table).readings


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measured": {}}, "no readings"),
        ({"measured": ["JOINT"]}, "a path or a mapping"),
        ({"measured": {"JOINT": None}}, "has no sigma"),
        ({"measured": {"JOINT": True}}, "not a number"),
        ({"measured": {"JOINT": {"sigam": 1}}}, "did you mean 'sigma'"),
        ({"measured": "absent.csv"}, "cannot read"),
        ({"measured": {"JOINT": 1}, "max_sigmas": -1}, "max_sigmas must be"),
        ({"measured": {"JOINT": 1}, "max_shift": 1}, "takes the place"),
        ({"measured": {"JOINT": 1}, "solver": "linprog"}, "only pfmtrlp-plus"),
        ({"max_sigmas": 3}, "needs measured"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(lp.InputError, match=message):
        lp.solve(MODEL, **options)


PIPE = equations([[1, -1, 0], [0, 1, -1]], [0, 0], [1] * 3)
ENDS = {"C1": (10, 1), "C3": (11, 1)}


@pytest.mark.parametrize("word", ["", "NaN", "NA", "#N/A", "Bad", "Bad Input", "I/O Timeout", "--"])
def test_a_gap_in_a_table_is_no_reading(word):
    result = lp.solve(PIPE, measured=saved(f"name,value,sigma\nC1,10,1\nC2,{word},2%\nC3,11,1"))
    assert (list(result.readings), result.inferred["C2"].value) == (list(ENDS), pytest.approx(10.5))


@pytest.mark.parametrize("gap", [None, np.nan, np.float32("nan"), "Bad"])
def test_a_gap_in_a_mapping_is_no_reading(gap):
    result = lp.solve(PIPE, measured=ENDS | {"C2": (gap, 1)})
    assert result.readings == lp.solve(PIPE, measured=ENDS).readings


def test_a_blank_leaves_a_row_to_the_model_and_a_gap_frees_it():
    blank, gap = (lp.solve(PIPE, measured=ENDS | {"R1": (v, 1)}) for v in (None, np.nan))
    assert (blank.readings["R1"].reading, blank.chi_square) == (0, pytest.approx(1 / 3))
    assert (gap.chi_square, list(gap.readings)) == (0, list(ENDS))


def test_the_first_line_that_matches_counts():
    table = "name,value,sigma\nC2,10,3\n*2,,4\nC*,10,5%\nR*,,1\nC3,7,1"
    result = lp.solve(PIPE, measured=saved(table))
    sigmas = {name: reading.sigma for name, reading in result.readings.items()}
    assert sigmas == {"C2": 3, "R2": 4, "C1": 0.5, "C3": 0.5, "R1": 1}
    assert "r.csv:6: 'C3': a pattern above comes first" in result.warnings[0]


def test_only_a_star_in_a_name_that_the_model_lacks_is_a_pattern():
    model = replace(PIPE, column_names=("x[1]", "x[*]", "x1?"))
    assert list(lp.solve(model, measured={"x[*]": (1, 1)}).readings) == ["x[*]"]
    assert list(lp.solve(model, measured={"x[1*": (1, 1)}).readings) == ["x[1]"]
    assert list(lp.solve(model, measured={"*?": (1, 1)}).readings) == ["x1?"]
    with pytest.raises(lp.InputError, match=r"'y\*' matches no row or column"):
        lp.solve(model, measured={"y*": 1})


@pytest.mark.parametrize("crossover", [True, False])
def test_a_sigma_of_zero_is_exact(crossover):
    result = lp.solve(PIPE, measured={"C1": (10, 0), "C3": (11, 1)}, crossover=crossover)
    assert (result.success, result.chi_square, result.warnings) == (True, pytest.approx(1), ())
    assert (result.readings["C1"].repaired, result.readings["C1"].checked) == (10, True)
    assert result.readings["C3"].repaired_sigma == result.inferred["C2"].sigma == 0
    for value, status in ((10, "optimal"), (11, "infeasible")):
        result = lp.solve(PIPE, measured={"C1": (10, 0), "C3": (value, 0)}, crossover=crossover)
        assert (result.status, result.verified) == (status, True)


def test_a_percentage_of_zero_is_exact_with_one_warning():
    result = lp.solve(PIPE, measured=ENDS | {"R*": "5%"})
    assert result.chi_square == pytest.approx(0.5)
    (warning,) = result.warnings
    assert "'R1'" in warning
    assert "'R2': a percentage of a zero reading" in warning
