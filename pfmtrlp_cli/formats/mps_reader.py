"""The layout of an MPS file: its sections, and its fields in free or fixed format."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from pfmtrlp_cli.base.errors import did_you_mean, quoted
from pfmtrlp_cli.formats.mps_fields import Fields, Record
from pfmtrlp_cli.formats.mps_model import MpsModel
from pfmtrlp_cli.formats.text import LineError, Text
from pfmtrlp_cli.model.problem import Problem

_SENSES = {"MAX": True, "MAXIMIZE": True, "MAXIMISE": True}
_SENSES |= {"MIN": False, "MINIMIZE": False, "MINIMISE": False}
_SECTIONS = ("NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_NOT_LINEAR = {
    "QUADOBJ": "a quadratic objective",
    "QMATRIX": "a quadratic objective",
    "QSECTION": "quadratic terms",
    "QCMATRIX": "a quadratic constraint",
    "CSECTION": "a conic constraint",
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "a piecewise linear objective",
}
_FIRST_SECTION = re.compile(
    r"(NAME(\s.*)?|ROWS|OBJSENSE?(\s+\S+)?|OBJNAME(\s+\S+)?)\s*$", re.IGNORECASE
)
_PULP_SENSE = re.compile(r"\*\s*SENSE\s*:\s*MAX", re.IGNORECASE)
_GLPK_HEADER = re.compile(r"\*\s+Format:\s+(Free|Fixed) MPS", re.IGNORECASE)
# Names start in columns 5, 15 and 40, and are eight wide. A number may overflow its field.
_FIXED_LINE = re.compile(
    r" (..) (.{8})  (.{8})(?: +(\S+))?(?: +(?<=^.{39})(.{8}) +(\S+))?(?: +\$.*)? *$"
)
# Text before the first section, or after the last, is looked at for this many lines.
_MOST_STRAY_LINES = 100_000
LOST_SENSE = "GLPK leaves 'maximise' out of MPS; if that was the sense, use --maximize"

_Splitter = Callable[[str], list[str]]


def read_mps(text: Text, name: str) -> Problem:
    """Read free format or, failing that, fixed format, in which names may hold spaces."""
    try:
        return _Reader(text, str.split).read(name)
    except LineError as free_error:
        try:
            return _Reader(text, _split_fixed).read(name)
        except LineError as fixed_error:
            # The reading that got further is the one that the author meant.
            raise (fixed_error if fixed_error.line > free_error.line else free_error) from None


def _split_fixed(line: str) -> list[str]:
    """The fields by their columns, which some writers count in characters and some in bytes."""
    for encoding in ("utf-8", "latin-1"):
        match = _FIXED_LINE.match(line.rstrip().encode().decode(encoding).ljust(22))
        if match:
            fields = (field.encode(encoding).decode(errors="replace") for field in match.groups(""))
            return [field.strip() for field in fields if field.strip()]
    return line.split()


class _Reader:
    def __init__(self, text: Text, split: _Splitter) -> None:
        self._lines = text.lines()
        self._split = split
        self._fields = Fields(text)
        self._model = MpsModel(self._fields)
        self._header: Record | None = None  # the section line that ended the last data lines
        self._last_line = 0
        self._seen: set[str] = set()
        self._pulp_line: int | None = None

    def read(self, name: str) -> Problem:
        self._skip_preamble()
        while self._header is not None:
            line, (keyword, *rest) = self._header
            section = self._section(line, keyword, rest)
            if section == "ENDATA":
                return self._finish(name)
            self._read_section(line, section, rest)
        raise self._fields.error(self._last_line, "the file ends without ENDATA; is it cut off?")

    def _skip_preamble(self) -> None:
        skipped = 0
        for number, line in self._lines:
            self._last_line = number
            if _FIRST_SECTION.match(line):
                self._header = number, line.split()
                return
            if line[0] == "*":
                self._read_comment(number, line)
            elif not line.isspace():
                self._fields.warn(number, "text above the first section is skipped")
                if (skipped := skipped + 1) > _MOST_STRAY_LINES:
                    break
        message = "neither MPS nor LP format: no line starts with NAME, ROWS, Minimize or Maximize"
        raise self._fields.error(1, message)

    def _read_comment(self, number: int, line: str) -> None:
        if _PULP_SENSE.match(line):
            self._pulp_line = number
        elif _GLPK_HEADER.match(line):
            self._model.constant_sign = 1.0

    def _section(self, line: int, keyword: str, rest: list[str]) -> str:
        error = self._fields.error
        section = {"OBJSENS": "OBJSENSE"}.get(keyword.upper(), keyword.upper()).rstrip("\x1a")
        self._refuse_nonlinear(line, section)
        if section not in _SECTIONS:
            hint = did_you_mean(keyword, _SECTIONS) or "; data lines must start with a blank"
            raise error(line, f"unknown section {quoted(keyword)}{hint}")
        if section in self._seen and (section != "NAME" or "ROWS" in self._seen):
            raise error(line, f"a second {section} section")
        needed = {"COLUMNS": "ROWS", "RHS": "ROWS", "RANGES": "ROWS"}.get(section, "COLUMNS")
        if section in _SECTIONS[4:] and needed not in self._seen:
            raise error(line, f"{section} needs a {needed} section before it")
        if section in _SECTIONS[3:-1] and len(rest) > 1 and rest[0][0] not in "$*":
            raise error(line, f"data on the {section} line; data lines must start with a blank")
        self._seen.add(section)
        return section

    def _refuse_nonlinear(self, line: int, section: str) -> None:
        if section in _NOT_LINEAR:
            message = f"{section} holds {_NOT_LINEAR[section]}; only linear programs can be read"
            raise self._fields.error(line, message)

    def _read_section(self, line: int, section: str, rest: list[str]) -> None:
        model = self._model
        match section:
            case "NAME":
                for number, _ in self._records():
                    raise self._fields.error(number, "data before the ROWS section")
            case "OBJSENSE":
                line, word = self._single_value(line, section, rest)
                if word.upper() not in _SENSES:
                    raise self._fields.error(line, f"OBJSENSE is MAX or MIN, not {quoted(word)}")
                model.maximize = _SENSES[word.upper()]
            case "OBJNAME":
                line, word = self._single_value(line, section, rest)
                model.objective_name = line, [word]
            case "ROWS":
                model.read_rows(self._records(comment_fields=(2,)))
            case "COLUMNS":
                model.read_columns(self._records(comment_fields=(1, 3, 5)))
            case "RHS":
                model.read_rhs(self._records(comment_fields=(1, 2, 3, 4, 5)))
            case "RANGES":
                model.read_ranges(self._records(comment_fields=(1, 2, 3, 4, 5)))
            case "BOUNDS":
                model.read_bounds(self._records(comment_fields=(2, 3, 4)))

    def _single_value(self, line: int, section: str, rest: list[str]) -> tuple[int, str]:
        """The value on the section's own line or on the next, indented or not."""
        values = ([(line, rest)] if rest else []) + list(self._records())
        if not values and self._header and self._header[1][0].upper() not in _SECTIONS:
            values = [self._header]
            values += self._records()
        if len(values) != 1:
            raise self._fields.error(line, f"{section} takes exactly one value")
        return values[0][0], " ".join(values[0][1])

    def _records(self, comment_fields: tuple[int, ...] = ()) -> Iterator[Record]:
        """The data lines up to the next section line, which is left in `_header`."""
        split, number = self._split, self._last_line
        self._header = None
        for number, line in self._lines:
            if line[0].isspace():
                words = split(line)
                if "$" in line:
                    words = self._without_comment(words, comment_fields)
                if words:
                    yield number, words
            elif line[0] != "*":
                self._header = number, line.split()
                break
            elif "ROWS" not in self._seen:
                self._read_comment(number, line)
        self._last_line = number

    def _without_comment(self, words: list[str], positions: tuple[int, ...]) -> list[str]:
        for k in positions:
            if k < len(words) and words[k][0] == "$" and not self._model.declares(words[k]):
                return words[:k] if k > 1 else []
        return words

    def _finish(self, name: str) -> Problem:
        # Some writers put the quadratic part in a second block, after ENDATA.
        for number, line in islice(self._lines, _MOST_STRAY_LINES):
            if line.startswith("Q"):
                self._refuse_nonlinear(number, line.split()[0])
        if self._pulp_line is not None and "OBJSENSE" not in self._seen:
            self._model.maximize = True
            self._fields.warn(self._pulp_line, "maximising, as PuLP's *SENSE comment asks")
        problem = self._model.problem(name)
        is_by_glpk = self._model.constant_sign > 0 and "OBJSENSE" not in self._seen
        # Mostly negative costs are profits that were negated in order to be minimised.
        is_negated = problem.c.sum() < 0 and np.sign(problem.c).sum() < 0
        if is_by_glpk and problem.c.any() and not is_negated:
            self._fields.warn(None, LOST_SENSE)
            return replace(problem, warnings=self._fields.warnings())
        return problem
