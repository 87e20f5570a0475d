"""From bytes to numbered lines, whatever the encoding and the line ends."""

import codecs
import io
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.limits import LINE_LENGTH

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEAD = 4096


class LineError(InputError):
    """A fault at one line of a file."""

    def __init__(self, source: str, line: int, message: str) -> None:
        super().__init__(f"{source}:{line}: {message}")
        self.line = line
        self._arguments = (source, line, message)

    def __reduce__(self) -> tuple[type, tuple[str, int, str]]:
        return LineError, self._arguments


@dataclass(frozen=True)
class Text:
    """A text file that can be read more than once. `source` names it in messages."""

    data: bytes
    encoding: str
    source: str

    @classmethod
    def of(cls, data: bytes, source: str) -> "Text":
        encoding = _wide_encoding(data)
        if encoding is None:
            data = data.removeprefix(codecs.BOM_UTF8)
            encoding = next(e for e in ("utf-8", "cp1252", "latin-1") if _decodes(data, e))
        elif not _decodes(data, encoding):
            raise InputError(f"{source}: the {encoding.upper()} text is damaged or cut off")
        return cls(data, encoding, source)

    def head(self) -> str:
        """The start of the text: enough to tell what kind of file it is."""
        return self._open().read(_HEAD)

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, and with its line end, if any, as a newline."""
        limit = LINE_LENGTH.value
        for number, line in enumerate(iter(partial(self._open().readline, limit + 1), ""), 1):
            if len(line) > limit and line[-1] != "\n":
                raise self.error(number, LINE_LENGTH.refusal("the line's length"))
            yield number, line

    def error(self, line: int, message: str) -> LineError:
        return LineError(self.source, line, message)

    def _open(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self.data), encoding=self.encoding)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of every ASCII character.
    even, odd = data[0:_HEAD:2], data[1:_HEAD:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 10 * letters.count(0) < len(letters):
            return encoding
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    if encoding == "utf-8" and data.isascii():
        return True
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
