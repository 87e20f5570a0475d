"""The layout of an MPS file: its sections, and its fields in free or fixed format."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from pfmtrlp_cli.base.errors import did_you_mean, quoted
from pfmtrlp_cli.formats.mps_model import MpsModel
from pfmtrlp_cli.formats.mps_records import DataLines
from pfmtrlp_cli.formats.remarks import LineError, Remarks
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import Problem

_SENSES = {"MAX": True, "MAXIMIZE": True, "MAXIMISE": True}
_SENSES |= {"MIN": False, "MINIMIZE": False, "MINIMISE": False}
_DATA_SECTIONS = ("ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
_SECTIONS = ("NAME", "OBJSENSE", "OBJNAME", *_DATA_SECTIONS, "ENDATA")
_NEEDED = dict.fromkeys(("LAZYCONS", "COLUMNS", "RHS", "RANGES"), "ROWS")
_NEEDED |= dict.fromkeys(("BOUNDS", "ENDATA"), "COLUMNS")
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
# Text before the first section, or after the last, is looked at for this many lines.
_MOST_STRAY_LINES = 100_000
LOST_SENSE = "GLPK leaves 'maximise' out of MPS; if that was the sense, use --maximize"


def read_mps(text: Text, name: str) -> Problem:
    """Read free format or, failing that, fixed format, in which names may hold spaces."""
    try:
        return _Reader(text, is_fixed=False).read(name)
    except LineError as free_error:
        try:
            return _Reader(text, is_fixed=True).read(name)
        except LineError as fixed_error:
            # The reading that got further is the one that the author meant.
            raise (fixed_error if fixed_error.line > free_error.line else free_error) from None


class _Reader:
    def __init__(self, text: Text, *, is_fixed: bool) -> None:
        self._lines, self._source = text.lines(), text.source
        self._is_fixed = is_fixed
        self._remarks = Remarks(text.source)
        self._model = MpsModel(self._remarks)
        self._header: tuple[int, list[str]] | None = None  # the section line that comes next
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
        raise self._remarks.error(
            self._lines.number, "the file ends without ENDATA; is it cut off?"
        )

    def _skip_preamble(self) -> None:
        skipped = 0
        for number, line in self._lines:
            if _FIRST_SECTION.match(line):
                self._header = number, line.split()
                return
            if line[0] == "*":
                self._read_comment(number, line)
            elif not line.isspace():
                self._remarks.warn(number, "text above the first section is skipped")
                if (skipped := skipped + 1) > _MOST_STRAY_LINES:
                    break
        message = "neither MPS nor LP format: no line starts with NAME, ROWS, Minimize or Maximize"
        raise self._remarks.error(1, message)

    def _read_comment(self, number: int, line: str) -> None:
        if _PULP_SENSE.match(line):
            self._pulp_line = number
        elif _GLPK_HEADER.match(line):
            self._model.constant_sign = 1.0

    def _section(self, line: int, keyword: str, rest: list[str]) -> str:
        error = self._remarks.error
        section = {"OBJSENS": "OBJSENSE"}.get(keyword.upper(), keyword.upper()).rstrip("\x1a")
        self._refuse_nonlinear(line, section)
        if section not in _SECTIONS:
            hint = did_you_mean(keyword, _SECTIONS) or "; data lines must start with a blank"
            raise error(line, f"unknown section {quoted(keyword)}{hint}")
        # Gurobi writes a LAZYCONS section for each level of laziness.
        may_repeat = section == "LAZYCONS" or (section == "NAME" and "ROWS" not in self._seen)
        if section in self._seen and not may_repeat:
            raise error(line, f"a second {section} section")
        if (needed := _NEEDED.get(section)) and needed not in self._seen:
            raise error(line, f"{section} needs a {needed} section before it")
        if section in _DATA_SECTIONS and len(rest) > 1 and rest[0][0] not in "$*":
            raise error(line, f"data on the {section} line; data lines must start with a blank")
        self._seen.add(section)
        return section

    def _refuse_nonlinear(self, line: int, section: str) -> None:
        if section in _NOT_LINEAR:
            message = f"{section} holds {_NOT_LINEAR[section]}; only linear programs can be read"
            raise self._remarks.error(line, message)

    def _read_section(self, line: int, section: str, rest: list[str]) -> None:
        model, records = self._model, self._records()
        match section:
            case "NAME":
                for number, _ in records:
                    raise self._remarks.error(number, "data before the ROWS section")
            case "OBJSENSE":
                line, word, records = self._single_value(line, section, rest, records)
                if word.upper() not in _SENSES:
                    raise self._remarks.error(line, f"OBJSENSE is MAX or MIN, not {quoted(word)}")
                model.maximize = _SENSES[word.upper()]
            case "OBJNAME":
                line, word, records = self._single_value(line, section, rest, records)
                model.objective_name = line, word
            case "ROWS" | "LAZYCONS":
                model.read_rows(records)
            case "COLUMNS":
                model.read_columns(records)
            case "RHS":
                model.read_rhs(records)
            case "RANGES":
                model.read_ranges(records)
            case "BOUNDS":
                model.read_bounds(records)
        self._header = records.header

    def _single_value(
        self, line: int, section: str, rest: list[str], records: DataLines
    ) -> tuple[int, str, DataLines]:
        """The value on the section's own line or the next, indented or not, and the lines read."""
        values = ([(line, rest)] if rest else []) + list(records)
        if not values and records.header and records.header[1][0].upper() not in _SECTIONS:
            values, records = [records.header], self._records()
            values += records
        if len(values) != 1:
            raise self._remarks.error(line, f"{section} takes exactly one value")
        return values[0][0], " ".join(values[0][1]), records

    def _records(self) -> DataLines:
        read = None if "ROWS" in self._seen else self._read_comment
        return DataLines(self._remarks, self._lines, is_fixed=self._is_fixed, read_comment=read)

    def _finish(self, name: str) -> Problem:
        # Some writers put the quadratic part in a second block, after ENDATA.
        for number, line in islice(self._lines, _MOST_STRAY_LINES):
            if line.startswith("Q"):
                self._refuse_nonlinear(number, line.split()[0])
        if self._pulp_line is not None and "OBJSENSE" not in self._seen:
            self._model.maximize = True
            self._remarks.warn(self._pulp_line, "maximising, as PuLP's *SENSE comment asks")
        problem = self._model.problem(name)
        is_by_glpk = self._model.constant_sign > 0 and "OBJSENSE" not in self._seen
        if is_by_glpk and problem.c.any() and not _is_negated(problem.c):
            return replace(problem, warnings=(*problem.warnings, f"{self._source}: {LOST_SENSE}"))
        return problem


def _is_negated(costs: Vector) -> bool:
    """Mostly negative costs are profits that were negated in order to be minimised."""
    return bool(costs.sum() < 0 and np.sign(costs).sum() < 0)
