"""The warnings about one file."""

from collections import Counter

RELAXED = "integer columns are relaxed to continuous ones"


class Remarks:
    def __init__(self, source: str) -> None:
        self._source = source
        self._first_lines: dict[str, int | None] = {}
        self._counts: Counter[str] = Counter()

    def warn(self, line: int | None, message: str) -> None:
        self._first_lines.setdefault(message, line)
        self._counts[message] += 1

    def warnings(self) -> tuple[str, ...]:
        """Each warning once, at its first line."""
        return tuple(
            self._source
            + ("" if line is None else f":{line}")
            + f": {message}"
            + (f" ({self._counts[message]} times)" if self._counts[message] > 1 else "")
            for message, line in self._first_lines.items()
        )
