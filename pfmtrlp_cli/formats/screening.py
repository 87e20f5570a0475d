"""Refusing a text while it arrives, before it has cost much memory or time."""

from collections.abc import Iterable, Iterator

import numpy as np

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.limits import COMMENT_BYTES, FILE_BYTES, LINE_LENGTH
from pfmtrlp_cli.formats.text import LineError

# gzip, bzip2, xz, MAT, zip, Zstandard and PDF.
_BINARY = b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"MATLAB ", b"PK\x03\x04", b"\x28\xb5\x2f\xfd", b"%PDF"
_BYTES_PER_CHARACTER, _NEWLINE = 4, ord("\n")
# Zeros are the rest of a character in UTF-16 and UTF-32.
_BLANKS = b" \t\x0b\x0c\x00"
_STARTS_NO_DATA = np.isin(np.arange(256), list(b"*\\$\n"))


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
        data = self._unfinished + chunk
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        ends = _newlines(np.frombuffer(data, np.uint8))
        self._unfinished = data[ends[-1] + 1 :] if len(ends) else data
        lengths = np.diff(ends, prepend=-1, append=len(data))
        is_long = lengths > _BYTES_PER_CHARACTER * (LINE_LENGTH.value + 2)
        if is_long.any():
            line = self._count + 1 + int(is_long.argmax())
            raise LineError(self._source, line, LINE_LENGTH.refusal("the line's length"))

        squeezed = np.frombuffer(b"\n" + data.translate(None, _BLANKS), np.uint8)
        is_idle = _STARTS_NO_DATA[squeezed[_newlines(squeezed)[:-1] + 1]]
        self._count += len(ends)
        self._surplus += int(np.where(is_idle, lengths[:-1], -lengths[:-1]).sum())
        if self._surplus > COMMENT_BYTES.value:
            what = f"{self._source}: the excess of comments and blank lines over data"
            raise InputError(COMMENT_BYTES.refusal(what))


def _newlines(codes: np.ndarray) -> np.ndarray:
    return (codes == _NEWLINE).nonzero()[0]
