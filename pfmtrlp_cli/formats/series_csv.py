"""A historian's export: a time stamp and a column for each meter, read a few lines at a time."""

import csv
import io
import math
import re
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

import numpy as np

from pfmtrlp_cli.base.errors import InputError, quoted
from pfmtrlp_cli.base.phrases import counted
from pfmtrlp_cli.formats import series_cells
from pfmtrlp_cli.formats.series_cells import Numbers, Tags
from pfmtrlp_cli.formats.text import streamed_lines
from pfmtrlp_cli.model.series import Batch

_SEPARATORS = ",;\t|"
_NOT_TEXT = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "a workbook or an archive; save the sheet as CSV",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ"): "compressed; unpack it first",
}
# The header must lie within this many lines.
_HEADER_LINES = 1000
# So many lines and cells below it, at least, are searched for a number that shows the decimal mark.
_SAMPLE_LINES, _SAMPLE_CELLS = 20, 3000
_SUMMARY = re.compile(r"(grand |sub)?(total|sum|average|avg|mean|min|max)(imum|s)?:?", re.I)
_OPEN_CELL = re.compile(rf'(^|[{_SEPARATORS}]) *"[^"]*$')
_CELL_END = re.compile(rf'[^"]*(?<![{_SEPARATORS}])"($|[{_SEPARATORS}])')
# A remark or a heading may break over this many more lines.
_CELL_LINES = 8
_LIKE_A_TIME = re.compile(r"\d|.*\d\D+\d+\D+\d")

Line = tuple[int, list[str]]
"""Its number and its cells."""


@contextmanager
def open_export(path: Path, tags: Tags, decimal: str | None) -> Iterator["Export"]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    with file:
        for marks, what in _NOT_TEXT.items():
            if file.peek().startswith(marks):
                raise InputError(f"{path} is {what}")
        yield Export(file, path, tags, decimal)


class Export:
    """Raises InputError at once if the file as a whole cannot be read, and later for no line."""

    def __init__(self, file: io.BufferedReader, path: Path, tags: Tags, decimal: str | None):
        self._file, self._source, self._size = file, str(path), path.stat().st_size
        self._notes: list[str] = []
        self._skipped, self._first_skipped, self._count = 0, "", 0
        lines = self._from_the_header(_records(streamed_lines(file, self._source)), tags)
        number, self._header = next(lines)
        while not self._header[-1]:
            self._header.pop()
        columns = tags.columns(self._header, f"{path}:{number}")
        self.meters, self._columns = tuple(columns), list(columns.values())
        self._time = series_cells.time_columns(self._header, set(self._columns))
        self._notes += series_cells.passed_over(
            self._header, {*self._columns, *self._time}, self._source
        )
        if not self._time:
            self._notes.append(f"{path} has no column of times, so its stamps are numbered")
        stamps = self._stamps(lines)
        sample = list(islice(stamps, max(_SAMPLE_LINES, _SAMPLE_CELLS // len(self._header))))
        self._numbers = self._choose_numbers(sample, decimal)
        self._lines = chain(sample, stamps)

    def batches(self, size: int) -> Iterator[Batch]:
        while lines := list(islice(self._lines, size)):
            times, values, faults = [], [], {}
            for k, (number, cells) in enumerate(lines):
                self._count += 1
                time = " ".join([cells[j].strip() for j in self._time if j < len(cells)])
                times.append(time if self._time else str(self._count))
                place = f"{self._source}:{number}"
                if fault := self._misfit(cells):
                    faults[k] = f"{place}: {fault}"
                    values.append([math.nan] * len(self._columns))
                else:
                    values.append(self._numbers.row([cells[j] for j in self._columns], place))
            yield Batch(times, np.array(values), faults)

    def expected_stamps(self) -> int | None:
        """An estimate, from the share of the file that has been read."""
        if not (self._size and self._file.seekable()):
            return None
        return round(self._count * self._size / self._file.tell())

    def warnings(self) -> list[str]:
        lines = f"skipped {counted(self._skipped, 'line')} of notes or totals, the first here"
        skipped = [f"{self._first_skipped}: {lines}"] if self._skipped else []
        return self._notes + skipped + self._numbers.warnings()

    def _from_the_header(self, lines: Iterator[tuple[int, str]], tags: Tags) -> Iterator[Line]:
        """The header is the first line to name over half of the meters, or else the nearest."""
        head = list(islice(lines, _HEADER_LINES))
        most, start, self._separator = 0, 0, ""
        for k, (_, line) in enumerate(head):
            for separator in _SEPARATORS:
                cells = [cell.strip() for cell in _split(line, separator)]
                count = len({tags.meter(cell) for cell in cells} - {None}) if cells[1:] else 0
                if count > most:
                    most, start, self._separator = count, k, separator
            if 2 * most > max(len(tags), 2):
                break
        if not most:
            first = next((line for _, line in head if line.strip()), None)
            if first is None:
                raise InputError(f"{self._source} is empty")
            raise InputError(f"{self._source}: {tags.lack(re.split(f'[{_SEPARATORS}]', first))}")
        number, header = head[start]
        yield number, [cell.strip() for cell in _split(header, self._separator)]
        for number, line in chain(head[start + 1 :], lines):
            if line != header:
                yield number, _split(line, self._separator)

    def _stamps(self, lines: Iterator[Line]) -> Iterator[Line]:
        """Without empty lines, comments, totals, and the units and the like below the header."""
        has_begun = False
        for number, cells in lines:
            first = cells[0].strip()
            if first.startswith("#") and not any(map(series_cells.is_number, cells[1:])):
                continue
            is_bare = not "".join(cells[1:]).strip()
            if is_bare and not first:
                continue
            is_timed = self._time == [0] and _LIKE_A_TIME.match(first)
            has_begun = has_begun or bool(is_timed) or any(map(series_cells.is_number, cells))
            if not has_begun:
                continue
            if _SUMMARY.fullmatch(first) or (is_bare and not _LIKE_A_TIME.match(first)):
                self._skipped += 1
                self._first_skipped = self._first_skipped or f"{self._source}:{number}"
            else:
                yield number, cells

    def _misfit(self, cells: list[str]) -> str:
        """With a cell too many or too few, any reading may stand under the wrong meter."""
        count = len(self._header)
        if len(cells) < count or "".join(cells[count:]).strip():
            return f"the line has {counted(len(cells), 'cell')}, but the header has {count}"
        return ""

    def _choose_numbers(self, sample: list[Line], decimal: str | None) -> Numbers:
        if not sample:
            raise InputError(f"{self._source} has no readings below its header")
        whole = [(number, cells) for number, cells in sample if not self._misfit(cells)]
        if not whole:
            number, cells = sample[0]
            advice = "; put cells that hold a comma in quotes" * (self._separator == ",")
            is_long = len(cells) > len(self._header)
            raise InputError(f"{self._source}:{number}: {self._misfit(cells)}{advice * is_long}")
        if decimal is not None:
            return Numbers(decimal, may_group=True)
        readings = [(n, [cells[j].strip() for j in self._columns]) for n, cells in whole]
        shown = series_cells.shown_marks(cell for _, cells in readings for cell in cells)
        if shown:
            return Numbers(shown.most_common(1)[0][0], may_group=len(shown) == 1)
        for mark in "," if self._separator == "," else ",.":  # points go with commas
            for number, cells in readings:
                if cell := series_cells.first_ambiguous(cells, mark):
                    raise InputError(
                        f"{self._source}:{number}: {quoted(cell)} may have decimals or thousands, "
                        "and no number near it shows which; give the decimal mark, as in "
                        f"--decimal '{mark}'"
                    )
        return Numbers("," if self._separator == ";" else ".", may_group=False)


def _records(lines: Iterator[str]) -> Iterator[tuple[int, str]]:
    """Numbered lines. A cell in quotes may span a few, but one left open swallows nothing."""
    numbered, ahead = enumerate(lines, 1), deque[tuple[int, str]]()
    while record := ahead.popleft() if ahead else next(numbered, None):
        number, line = record
        if line.count('"') % 2 and _OPEN_CELL.search(line):
            ahead.extend(islice(numbered, max(_CELL_LINES - len(ahead), 0)))
            ends = (k for k, (_, text) in enumerate(ahead, 1) if '"' in text)
            if (end := next(ends, 0)) and _CELL_END.match(ahead[end - 1][1]):
                rest = [ahead.popleft()[1] for _ in range(end)]
                ahead.appendleft((number, " ".join([line, *rest])))
                continue
        yield record


def _split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]
