"""Files as people save them, files that are no model, and the limits."""

import bz2
import contextlib
import gzip
import lzma
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.reader import parse
from pfmtrlp_cli.model.problem import Problem
from tests.formats.damage import damaged
from tests.support import CASES, COMMAND, EXAMPLE, assert_same_model

TEXT = EXAMPLE.read_text().replace("FARM", "FÉRM")
DATA = TEXT.encode()
SAVED = {
    **{
        name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": DATA.replace(b"\n", b"\r\n"),
    "cr": DATA.replace(b"\n", b"\r"),
    "tabs": DATA.replace(b"  ", b"\t"),
    "trailing blanks": DATA.replace(b"\n", b"  \n\n"),
    "no last line end": DATA.rstrip(),
    "title": b"Water network, March\n" + DATA,
    "gzip": gzip.compress(DATA),
    "bzip2": bz2.compress(DATA),
    "xz": lzma.compress(DATA),
    "gzip twice": gzip.compress(gzip.compress(DATA)),
}


def read(data):
    return parse(data, "model", "model")


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_form_reads_as_the_clean_file(form):
    assert_same_model(read(SAVED[form]), read(DATA))
    assert "FÉRM" in read(SAVED[form]).row_names


def test_lower_case_reads_the_same():
    assert_same_model(read(TEXT.lower().encode()), read(DATA))


def test_standard_input_and_any_path(pfmtrlp, tmp_path):
    path = tmp_path / "modèle d'été.txt"
    path.write_bytes(SAVED["gzip"])
    piped = subprocess.run([*COMMAND, "solve", "-"], input=SAVED["utf-16"], capture_output=True)
    assert b"87.40006" in piped.stdout
    assert "87.40006" in pfmtrlp("solve", path).out


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"<!DOCTYPE html><html>404</html>", "web page"),
        (SAVED["gzip"][:-20], "cut off"),
        (SAVED["bzip2"][:-20], "cut off"),
        (SAVED["xz"][:-20], "cut off"),
        (DATA[:600], r"model:\d+"),
        (b"max: 3x + 2y;\nc1: x + y <= 4;\n", "lp_solve"),
        (b"PK\x03\x04junk", "zip"),
        (b"MATLAB 5.0 MAT-file", "MAT file"),
        (DATA.replace(b"12.40003", b"12,40003"), "decimal point"),
        (DATA.replace(b"MILL    -1", b"MILK    -1"), "model:22: row 'MILK'.*did you mean 'MILL'"),
    ],
)
def test_what_cannot_be_read_names_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


@pytest.mark.parametrize(
    ("variable", "data"),
    [
        ("PFMTRLP_MAX_FILE_BYTES", SAVED["gzip"]),
        ("PFMTRLP_MAX_LINE_LENGTH", DATA),
        ("PFMTRLP_MAX_PACKED_COUNT", b"NAME\n 500 1 1 1 0 0 0 0\n 0 0 0\n"),
    ],
)
def test_a_limit_names_its_variable(variable, data, monkeypatch):
    monkeypatch.setenv(variable, "50")
    with pytest.raises(InputError, match=f"limit of 50 .*raise {variable}"):
        read(data)


@settings(max_examples=600)
@given(st.sampled_from(sorted(CASES.glob("*.mps"))).flatmap(lambda p: damaged(p.read_bytes())))
def test_a_damaged_file_gives_a_model_or_our_error(data):
    with contextlib.suppress(InputError):
        assert isinstance(read(data), Problem)
