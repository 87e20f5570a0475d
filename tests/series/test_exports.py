"""Exports are read as they come, or refused with the reason."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import pfmtrlp_cli as lp
from tests.series.plants import model
from tests.support import tool

# Nothing links a and b, so each value is its reading.
APART = "min\n 0 a\nst\n R1: a - c = 0\n R2: b - d = 0\nbounds\n a free\n c free\nend"
PLAIN = "time,a,b\n1 May,1234.5,2.25\n2 May,-3,\n"
READ = [("1 May", 1234.5, 2.25), ("2 May", -3, None)]


def read(content, **options):
    series = content
    if isinstance(content, str | bytes):
        series = Path("export.csv")
        series.write_bytes(content.encode() if isinstance(content, str) else content)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        result = lp.reconcile(model(APART), series, measured={"a": 1, "b": 1}, **options)
    near = [[v and round(v, 8) for v in (s.values["a"], s.values["b"])] for s in result.stamps]
    return [(s.time, *values) for s, values in zip(result.stamps, near, strict=True)], result


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.replace(",", separator) for separator in (",", ";", "\t", "|", " , ")),
        *(PLAIN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(PLAIN.replace("\n", end) for end in ("\r\n", "\r", ",\n", "\n\n", "\n,,\n")),
        "time;a;b\n1 May;1234,5;2,25\n2 May;-3;Bad",
        "time;a;b\n1 May;1.234,5;2,25\n2 May;\N{MINUS SIGN}3;I/O Timeout",
        "time;a;b\n1 May;1\N{NO-BREAK SPACE}234,5;2,25\n2 May;-3;NaN".encode("cp1252"),
        '"time","a","b"\n"1 May","1,234.5","2.25"\n"2 May","-3",""',
        'time,a,b\n1 May,"1234,5","2,25"\n2 May,-3,',
        "sep=,\nReport on a,by me\n# note\n" + PLAIN + PLAIN.split("\n")[0],
        "time,A (t/h),b [m³]\n,t/h,m³\nUTC,feed,top\n1 May,1.2345e3,2.25\n2 May,-3,".encode(
            "cp1252"
        ),
        'time,"a\n(t/h)","b\n(t/h)"\n"1\nMay",1234.5,2.25\n2 May,-3,',
        "Date,Time,a,b\n1,May,1234.5,2.25\n2,May,-3,",
        "b,a,Timestamp\n2.25,1234.5,1 May\n,-3,2 May",
    ],
)
def test_each_spelling_reads_the_same(content):
    stamps, result = read(content)
    assert (stamps, result.warnings) == (READ, ())


@pytest.mark.parametrize(
    ("cells", "decimal", "values"),
    [
        ("1,234;2,5", None, (1.234, 2.5)),
        ("1.234;2,5", None, (1234, 2.5)),
        ("1,234;2.5", None, (1234, 2.5)),
        ("1,234;2", ",", (1.234, 2)),
        ("1,234;2", ".", (1234, 2)),
    ],
)
def test_the_other_numbers_or_the_option_settle_the_decimal_mark(cells, decimal, values):
    assert read(f"time;a;b\n1;{cells}", decimal=decimal)[0] == [("1", *values)]


@pytest.mark.parametrize(
    "cell", ["12,5", "1_000", "1.2.3", "inf", "1e30", "5 t/h", "12,34.5", "kaputt"]
)
def test_what_is_no_reading_is_a_gap_with_a_warning(cell):
    stamps, result = read(f"time;a;b\n1;1.5;2.5\n2;{cell};2.5")
    assert stamps[1] == ("2", None, 2.5)
    (warning,) = result.warnings
    assert "export.csv:3" in warning
    assert cell in warning


def test_unknown_tags_get_one_warning_and_totals_are_no_stamp():
    stamps, result = read("time,a,T1,b,c\n1,1,x,2,9\nTotal,1,,2,9\nPrinted by me")
    assert stamps == [("1", 1, 2)]
    assert "'T1', 'c'" in result.warnings[0]
    assert "2 lines" in result.warnings[1]


@pytest.mark.parametrize("line", ["2,1,5,2", "2,1", '2,"1,5'])
def test_a_line_that_does_not_fit_the_header_is_an_error_of_that_stamp(line):
    stamps, result = read(f"time,a,b\n1,1,2\n{line}\n3,4,5\n")
    assert stamps == [("1", 1, 2), ("2", None, None), ("3", 4, 5)]
    assert result.stamps[1].status == "error"
    assert "export.csv:3" in result.stamps[1].message


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("time,a,b\n", "no readings"),
        ("time,x,y\n1,2,3", "no column is headed"),
        ("time,a,a\n1,2,3", "two columns"),
        ("time,a,b\n1,2,5,3,5", "export.csv:2: the line has 5 cells"),
        ("time;a;b\n1;1,234;987", "export.csv:2: '1,234' may have decimals or thousands"),
        ("time\ta\tb\n1\t1.234\t987", "--decimal"),
        ('time,a,b\n1,"1,234",1.234', "--decimal"),
        (b"PK\x03\x04", "workbook"),
        ([1, 2], "a path or a pandas DataFrame"),
    ],
)
def test_what_cannot_be_read_is_refused(content, message):
    with pytest.raises(lp.InputError, match=message):
        read(content)


def test_a_dataframe_has_its_times_in_a_column_or_in_the_index():
    frame = tool("pandas").DataFrame(
        {"when": ["1 May", "2 May"], "a": [1234.5, -3], "b": [2.25, "Bad"]}
    )
    assert read(frame)[0] == READ
    stamps, result = read(frame.set_index("when").assign(b=[2.25, np.nan]).convert_dtypes())
    assert stamps == READ
    assert result.to_frame().loc["2 May", "c"] == pytest.approx(-3)
    with pytest.raises(lp.InputError, match="decimal=','"):
        read(frame.assign(b=["2,25", None]))
    assert read(frame.assign(b=["2,25", None]), decimal=",")[0] == READ
