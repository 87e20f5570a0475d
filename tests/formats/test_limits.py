"""Files that would cost gigabytes or minutes are refused after their first megabytes."""

import gzip
import io

import pytest

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats import compression
from pfmtrlp_cli.formats.reader import parse, stream_bytes
from tests.support import EXAMPLE, assert_same_model

FILLERS = [
    (b"x", "LINE_LENGTH"),
    (b"*\n", "COMMENT_BYTES"),
    (b"\\ a comment\r\n", "COMMENT_BYTES"),
    (b" \n", "COMMENT_BYTES"),
    ("* wide\n".encode("utf-16-le"), "COMMENT_BYTES"),
]


class Endless(io.RawIOBase):
    def __init__(self, filler):
        self.filler, self.sent = filler, 0

    def read(self, size):
        self.sent += size
        return self.filler * (size // len(self.filler))


@pytest.mark.parametrize(("filler", "limit"), FILLERS)
def test_a_stream_is_refused_early(filler, limit):
    stream = Endless(filler)
    with pytest.raises(InputError, match=f"raise PFMTRLP_MAX_{limit}"):
        stream_bytes(stream, "model")
    assert stream.sent < 12e6


@pytest.mark.parametrize(("filler", "limit"), FILLERS)
def test_an_archive_is_refused_before_it_is_expanded(filler, limit):
    member = gzip.compress(filler * (2**20 // len(filler)))
    with pytest.raises(InputError, match=f"raise PFMTRLP_MAX_{limit}"):
        compression.expand(member * 12 + b"damage that is never reached", "model")


def test_a_model_under_many_comments_is_read():
    data = EXAMPLE.read_bytes()
    commented = gzip.compress(b"* a line of a long licence\n" * 100_000 + data)
    assert_same_model(parse(commented, "a", "a"), parse(data, "b", "b"))
