"""From bytes to numbered lines, whatever the encoding and the line ends."""

import codecs
import io
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.remarks import LineError
from pfmtrlp_cli.formats.text_lines import Lines

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEAD = 4096
# Room for a million cells. A file without line ends must not fill the memory.
_LONGEST_STREAMED = 2**24
BYTES_PER_CHARACTER = 4  # at most, in any encoding


@dataclass(frozen=True)
class Text:
    """A text file as UTF-8, with newlines for line ends. `source` names it in messages."""

    data: bytes
    source: str

    @classmethod
    def of(cls, data: bytes, source: str) -> "Text":
        encoding = _wide_encoding(data)
        if encoding is None:
            data = _as_utf8(data.removeprefix(codecs.BOM_UTF8))
        else:
            try:
                data = data.decode(encoding).encode()
            except UnicodeDecodeError:
                message = f"{source}: the {encoding.upper()} text is damaged or cut off"
                raise InputError(message) from None
        return cls(with_newlines(data), source)

    @cached_property
    def head(self) -> str:
        """The start of the text: enough to tell what kind of file it is."""
        return self.data[: BYTES_PER_CHARACTER * _HEAD].decode(errors="ignore")[:_HEAD]

    def lines(self) -> Lines:
        return Lines(self.data, self.source)

    def error(self, line: int, message: str) -> LineError:
        return LineError(self.source, line, message)


def streamed_lines(file: io.BufferedReader, source: str) -> Iterator[str]:
    """The lines of a file of any length, without their ends. Damage spoils only its own line."""
    wide = _wide_encoding(file.peek(_HEAD))
    text = io.TextIOWrapper(file, wide or "latin-1", errors="replace")
    try:
        while line := text.readline(_LONGEST_STREAMED):
            if len(line) == _LONGEST_STREAMED:
                raise InputError(f"{source} has a line of over {len(line):,} characters")
            if not (wide or line.isascii()):
                line = _as_utf8(line.encode("latin-1").removeprefix(codecs.BOM_UTF8)).decode()
            yield line.removesuffix("\n")
    finally:
        if not file.closed:
            text.detach()


def with_newlines(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data.find(0, 0, _HEAD) < 0:
        return None
    # Without a mark, UTF-16 shows in the zero half of every ASCII character.
    even, odd = data[0:_HEAD:2], data[1:_HEAD:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 10 * letters.count(0) < len(letters):
            return encoding
    return None


def _as_utf8(data: bytes) -> bytes:
    if data.isascii():
        return data
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return data.decode(encoding).encode()
    return data.decode("latin-1").encode()
