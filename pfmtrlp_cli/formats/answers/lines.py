"""The lines of an answer's file, with errors that say where."""

import math
from collections.abc import Mapping
from typing import TypeVar

from pfmtrlp_cli.base.errors import InputError, quoted
from pfmtrlp_cli.formats.text import Text

T = TypeVar("T")


class Cursor:
    """Reads the lines that are not blank, one after another."""

    def __init__(self, text: Text) -> None:
        self.source, self.number, self._text = text.source, 0, text
        self._lines = [(k, line.strip()) for k, line in text.lines() if line.strip()][::-1]

    @property
    def ahead(self) -> str:
        """The next line, or nothing at the end."""
        return self._lines[-1][1] if self._lines else ""

    def take(self, wanted: str) -> str:
        if not self._lines:
            raise self.error(f"the file ends before {wanted}; is it cut off?")
        self.number, line = self._lines.pop()
        return line

    def after(self, start: str) -> str:
        """The rest of the next line, which must begin with `start`."""
        line = self.take(quoted(start))
        if not line.startswith(start):
            raise self.error(f"expected {quoted(start)}, not {quoted(line)}")
        return line.removeprefix(start).strip()

    def named(self, wanted: str, count: int) -> list[str]:
        """The next line as a name, which may hold blanks, and `count` more fields."""
        fields = (line := self.take(wanted)).rsplit(maxsplit=count)
        if len(fields) <= count:
            raise self.error(f"expected {wanted}, not {quoted(line)}")
        return fields

    def real(self, word: str) -> float:
        if (value := as_real(word)) is None:
            raise self.error(f"{quoted(word)} is not a number")
        return value

    def whole(self, word: str) -> int:
        try:
            return int(word)
        except ValueError:
            raise self.error(f"{quoted(word)} is not a whole number") from None

    def one_of(self, word: str, meanings: Mapping[str, T]) -> T:
        if word not in meanings:
            raise self.error(f"expected one of {', '.join(meanings)}, not {quoted(word)}")
        return meanings[word]

    def finish(self) -> None:
        if self.ahead:
            line = self.take("")
            raise self.error(f"{quoted(line)} follows the end of the answer")

    def error(self, message: str) -> InputError:
        is_broken = not self._lines and not _ends_a_line(self._text) and "cut off" not in message
        return self._text.error(self.number, message + "; is the file cut off?" * is_broken)


def as_real(word: str) -> float | None:
    """NaN and infinity count: a diverged solver prints them, and the verifier says so."""
    try:
        return math.nan if "nan(" in word else float(word.replace("_", " "))
    except ValueError:
        return None


def require_last_newline(text: Text) -> None:
    """In a format without an end mark, nothing else shows that the last number is whole."""
    if not _ends_a_line(text):
        message = "the last line has no line end, so its number may be cut off; if not, add one"
        raise InputError(f"{text.source}: {message}")


def _ends_a_line(text: Text) -> bool:
    return text.data.rstrip(b" \t").endswith(b"\n")
