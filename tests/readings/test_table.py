"""Tables of readings as people save them, and what is said about bad ones."""

from pathlib import Path

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.formats.readings_table import read_table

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
