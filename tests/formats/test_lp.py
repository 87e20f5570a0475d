"""CPLEX's LP format: what tools write, what people type, and the way back through HiGHS."""

import contextlib
import csv
import gzip
import re
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.lp_writer import to_lp, with_safe_names, without_ranges
from pfmtrlp_cli.formats.reader import parse, read_file
from pfmtrlp_cli.model.problem import Problem
from tests.formats.damage import damaged
from tests.random_lps import random_lp, rescaled, truth
from tests.support import CASES, ROOT, assert_same_model, equations, read_by_highs

FOLDER = ROOT / "tests/formats/lp_cases"
EXPECTED = list(csv.DictReader((FOLDER / "expected.csv").read_text().splitlines()))
INF = np.inf


def read(text):
    return parse(text if isinstance(text, bytes) else text.encode(), "model", "model")


def with_rows(rows, rest=""):
    return read(f"min\n x + y\nst\n{rows}\n{rest}\nend\n")


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_each_tools_file_gives_its_result(case, pfmtrlp):
    done = pfmtrlp("solve", FOLDER / case["file"], "--json")
    if case["expect"] == "refuse":
        assert re.search(rf"{case['file']}:\d+: .*only linear programs", done.err)
        return
    assert (done.json["status"], done.json["verified"]) == (case["expect"].split("|")[0], True)
    if case["objective"]:
        assert done.json["objective"] == pytest.approx(float(case["objective"]), rel=1e-9)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_line_ends_and_compression_change_nothing(encoding, line_end):
    text = (FOLDER / "pulp-max-bounds.lp").read_text().replace("debt", "dû")
    saved = read(gzip.compress(text.replace("\n", line_end).encode(encoding)))
    assert_same_model(saved, read(text))
    assert "dû" in saved.column_names


@pytest.mark.parametrize(
    ("row", "entries", "ends"),
    [
        ("-3 <= x + 2 y <= 8", [1, 2], [-3, 8]),
        ("c-1: 8 >= x - - 2y >= -3", [1, 2], [-3, 8]),
        ("2 <= x + y", [1, 1], [2, INF]),
        ("-inf <= x <= 4", [1, 0], [-INF, 4]),
        ("-1e30 <= x <= 4", [1, 0], [-INF, 4]),
        ("x + 1 + x - 2*y == 5", [2, -2], [4, 4]),
        ("x − y ≥ −1", [1, -1], [-1, INF]),
        ("gen: 3\n x\n <=\n 1", [3, 0], [-INF, 1]),
        ("7: >= -2", [0, 0], [-2, INF]),
        ("c: 0 >= -2", [0, 0], [-INF, 2]),
    ],
)
def test_ways_to_write_a_row(row, entries, ends):
    problem = with_rows(row)
    assert problem.A.toarray().tolist() == [entries]
    assert [*problem.row_lower, *problem.row_upper] == ends


@pytest.mark.parametrize("name", ["gen", "bin", "st", "max", "int", "free", "inflow", "f(a-b(c))"])
def test_a_column_may_be_named_like_a_keyword(name):
    text = "Maximize\n 2 x + {0}\nSubject To\n {0} + x <= 9\nBounds\n {0} <= 4\nBinaries\n{0}\nEnd"
    assert_same_model(read(text.format(name)), read(text.format("y")))


@pytest.mark.parametrize(
    ("rows", "rest", "cause"),
    [
        ("x >= y", "", "4: found 'y'.*expected a number"),
        ("x >= 3 - y\n-x <= 4", "", "4: .*only a number may follow"),
        ("1,5x >= 3", "", "4: .*decimal point"),
        ("x >= 1.2.3", "", "4: .*not a number"),
        ("1/2x >= 3", "", "4: .*division"),
        ("x y >= 3", "", "4: found 'y' after 'x'"),
        ("x * y >= 3", "", "4: .*quadratic"),
        ("x >= nan", "", "4: .*expected a number"),
        ("1e30 x >= 1", "", "4: .*infinite"),
        ("x >= inf", "", "4: no value can meet"),
        ("1 <= x >= 0", "", "4: a range needs"),
        ("c: y = 1 -> x >= 3", "", "4: .*indicator"),
        ("x >= 1", "Bonds\n x <= 3", "6: .*did you mean 'Bounds'"),
        ("x >= 1", "Bounds\n 2 x <= 3", "6: found 'x'"),
        ("x >= 1", "SOS\n s1: S1:: x:1 y:2", "6: .*special ordered"),
        ("x >= 1", "End\n y >= 1", "6: the file goes on after End"),
    ],
)
def test_a_fault_is_named_with_its_line(rows, rest, cause):
    with pytest.raises(InputError, match=f"model:{cause}"):
        with_rows(rows, rest)


def test_no_part_of_a_file_passes_for_the_whole():
    text = (FOLDER / "pulp-max-bounds.lp").read_text().rstrip()
    for end in range(len(text)):
        with pytest.raises(InputError):
            read(text[:end])


def test_what_the_reader_decides_is_warned_of():
    problem = with_rows("c: x >= 1\nc: y >= 1", "Bounds\n x <= -1\n z <= 1\nGeneral\n y")
    causes = "neither in the objective", "relaxed", "lower bound is 0", "rows named 'c'"
    assert all(cause in text for cause, text in zip(causes, problem.warnings, strict=True))


@settings(max_examples=1500)
@given(st.sampled_from(sorted(FOLDER.glob("*.lp"))).flatmap(lambda p: damaged(p.read_bytes())))
def test_a_damaged_file_gives_a_model_or_an_error_that_names_the_file(data):
    try:
        assert isinstance(read(data), Problem)
    except InputError as error:
        assert str(error).startswith("model:")


@pytest.mark.parametrize("piece", ["+ x{0}\n", "+ x{0} >= 1\n", "c: x >= {0}\n"])
def test_twice_the_text_takes_twice_the_calls(piece):
    def calls(count):
        events = []
        text = "min\nx\nst\n" + "".join(map(piece.format, range(count))) + "+ x >= 1\nend"
        sys.setprofile(lambda *_: events.append(None))
        with contextlib.ExitStack() as stack:
            stack.callback(sys.setprofile, None)
            read(text)
        return len(events)

    assert calls(2000) < 2.1 * calls(1000)


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("reader", [read_file, read_by_highs])
def test_a_written_file_reads_back_exactly(seed, reader, tmp_path):
    problem, path = rescaled(random_lp(seed), seed, 3 * (seed % 2)), tmp_path / "model.lp"
    path.write_text(to_lp(problem))
    assert_same_model(reader(path), without_ranges(problem))
    if not seed % 2:
        assert truth(reader(path)) == pytest.approx(truth(problem))


AWKWARD = "a b", "a_b", "end", "ST", "inflow", "nan", "1e5", "e5", "x[1]", "a(", "free", "obj", "é"


@given(st.lists(st.sampled_from(AWKWARD) | st.text(max_size=4), min_size=1, unique=True))
def test_any_names_survive_or_are_changed(tmp_path_factory, names):
    ones, path = np.ones(len(names)), tmp_path_factory.mktemp("lp") / "model.lp"
    problem = equations(np.diag(ones), ones, ones, upper=3.0)
    problem = replace(problem, row_names=tuple(names), column_names=tuple(names))
    path.write_text(to_lp(problem))
    assert_same_model(read_by_highs(path), problem)
    assert_same_model(read_file(path), problem)
    assert read_file(path).column_names == with_safe_names(problem).column_names


def test_convert_writes_it_and_says_what_became_of_a_range(pfmtrlp):
    source = CASES / "range_g_positive.mps"
    assert "NAME_up" in pfmtrlp("convert", source, "out.lp.gz").err
    objectives = [
        pfmtrlp("solve", path, "--json").json["objective"] for path in (source, "out.lp.gz")
    ]
    assert objectives[0] == objectives[1]


@pytest.mark.parametrize(
    ("text", "upper"),
    [
        ("max\n obj: gen + w\nst\n c: gen + w <= 99\nbin\ngen\n w\nsemi\nend", [INF, INF]),
        ("max\n obj: gen + w\nst\n c: gen + w <= 99\nbin\n gen\ngen\n w\nend", [1, INF]),
        ("Maximize\nobj: gen + w\nSubject To\nc: gen + w <= 9\nBinaries\ngen\nw\nEnd", [1, 1]),
        ("Maximize\nobj: End + w\nSubject To\nc: End + w <= 9\nBinaries\nEnd\nEnd\n\x1a", [1, INF]),
        ("Maximize\nobj: x + w\nSubject To\nbounds: x <= 6\nEnd", [INF, INF]),
        ("Maximize:\n x + w\nSubject To:\n x + w <= 9\nBounds: x <= 6\nEnd", [6, INF]),
        ("\\Problem name: m\nMinimize\nOBJROW: x + w\nBounds\n x <= 4\n x Free\nEnd", [4, INF]),
    ],
)
def test_the_habits_of_the_writer_settle_what_a_word_means(text, upper):
    assert read(text).upper.tolist() == upper


def test_a_word_that_nothing_settles_is_refused():
    with pytest.raises(InputError, match="model:6: 'Binaries' may be a column or a section"):
        read("Maximize\nobj: Binaries\nSubject To\nc: Binaries <= 9\nGenerals\nBinaries\nEnd")


def test_a_row_that_starts_with_a_number_does_not_swallow_the_next():
    assert with_rows("0 >= -1\nx >= 1").row_lower.tolist() == [-INF, 1]
    with pytest.raises(InputError, match="model:5: this may be a new row"):
        with_rows("10 >= x\n- y >= -5")


@pytest.mark.parametrize("term", ["2 (x + y)", "2(x+y)", "x²", "x × y"])
def test_arithmetic_is_refused(term):
    with pytest.raises(InputError, match="model:4: "):
        with_rows(f"{term} <= 10")


@pytest.mark.parametrize("term", ["x/2", "x,y", "5%x", "1_000x", "x!"])
def test_a_name_that_looks_like_arithmetic_is_warned_of(term):
    assert "the name of one column" in with_rows(f"{term} <= 10").warnings[0]
