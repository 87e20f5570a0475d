"""The exceptions for bad input, and for a problem that is too large."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice

# difflib takes about a second for this many names, and an error should not keep anyone waiting.
_MOST_CANDIDATES = 50_000
_LONGEST_QUOTE = 60


class InputError(ValueError):
    """A file, name, option or array cannot be used. The message says where and why."""


class TooLargeError(MemoryError):
    """Raised before the memory is asked for. The message gives the size and a way out."""


def out_of_memory(error: MemoryError) -> str:
    """The message for the user, with whatever the error knows of the size."""
    detail = str(error).removeprefix("out of memory").removeprefix(": ")
    return f"out of memory: {detail}" if detail else "out of memory"


def quoted(text: str) -> str:
    """A piece of the user's input, short and free of control characters, for a message."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def did_you_mean(word: str, candidates: Iterable[str]) -> str:
    """A clause that names the nearest candidate, or nothing if none is near."""
    by_folded = {name.casefold(): name for name in islice(candidates, _MOST_CANDIDATES)}
    matches = get_close_matches(word.casefold()[:_LONGEST_QUOTE], by_folded, n=1)
    return f"; did you mean {quoted(by_folded[matches[0]])}?" if matches else ""
