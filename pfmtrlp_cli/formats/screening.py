"""Refusing a text while it arrives, before it has cost much memory or time."""

import sys
from collections.abc import Iterable, Iterator

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.limits import COMMENT_BYTES, FILE_BYTES, LINE_LENGTH
from pfmtrlp_cli.formats.remarks import LineError
from pfmtrlp_cli.formats.text import BYTES_PER_CHARACTER, with_newlines
from pfmtrlp_cli.formats.text_lines import survey

# gzip, bzip2, xz, MAT, zip, Zstandard and PDF.
_BINARY = b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"MATLAB ", b"PK\x03\x04", b"\x28\xb5\x2f\xfd", b"%PDF"


def screened(chunks: Iterable[bytes], what: str, source: str) -> Iterator[bytes]:
    """The same chunks. `what` names their size in a message."""
    size, lines = 0, None
    for chunk in chunks:
        if not size and not (chunk.startswith(_BINARY) or chunk[257:262] == b"ustar"):
            lines = _Lines(source)
        size += len(chunk)
        if size > FILE_BYTES.value:
            raise InputError(FILE_BYTES.refusal(f"{source}: {what}"))
        if lines:
            lines.check(chunk)
        yield chunk


class _Lines:
    """Works on bytes, in any encoding. `Text.lines` later holds each line to its exact limit."""

    def __init__(self, source: str) -> None:
        self._source, self._unfinished = source, b""
        self._count = self._surplus = 0

    def check(self, chunk: bytes) -> None:
        data = with_newlines(self._unfinished + chunk)
        longest = min(BYTES_PER_CHARACTER * (LINE_LENGTH.value + 2) - 1, sys.maxsize)
        count, size, surplus = survey(data, longest)
        self._unfinished = data[size:]
        self._count += count
        self._surplus += surplus
        if len(self._unfinished) > longest:
            raise LineError(self._source, self._count + 1, LINE_LENGTH.refusal("the line's length"))
        if self._surplus > COMMENT_BYTES.value:
            what = f"{self._source}: the excess of comments and blank lines over data"
            raise InputError(COMMENT_BYTES.refusal(what))
