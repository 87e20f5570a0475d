"""The warnings and errors about one file."""

from pfmtrlp_cli.base.errors import InputError

RELAXED = "integer columns are relaxed to continuous ones"


class LineError(InputError):
    """A fault at one line of a file."""

    def __init__(self, source: str, line: int, message: str) -> None:
        super().__init__(f"{source}:{line}: {message}")
        self.line = line
        self._arguments = (source, line, message)

    def __reduce__(self) -> tuple[type, tuple[str, int, str]]:
        return LineError, self._arguments


class Remarks:
    def __init__(self, source: str) -> None:
        self._source = source
        self._first_lines: dict[str, int | None] = {}
        self._counts: dict[str, int] = {}

    def error(self, line: int, message: str) -> LineError:
        return LineError(self._source, line, message)

    def warn(self, line: int | None, message: str) -> None:
        if message in self._counts:
            self._counts[message] += 1
        else:
            self._first_lines[message], self._counts[message] = line, 1

    def warnings(self) -> tuple[str, ...]:
        """Each warning once, at its first line."""
        return tuple(
            self._source
            + ("" if line is None else f":{line}")
            + f": {message}"
            + (f" ({self._counts[message]} times)" if self._counts[message] > 1 else "")
            for message, line in self._first_lines.items()
        )
