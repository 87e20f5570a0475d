"""The cells of a historian's export: which meter a tag means, and which number a reading."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence, Set

from pfmtrlp_cli.base.errors import InputError, did_you_mean, quoted
from pfmtrlp_cli.base.phrases import counted, listed
from pfmtrlp_cli.formats.gaps import is_gap
from pfmtrlp_cli.model.problem import INFINITY, Problem

NAMES_SHOWN = 6
_UNIT = re.compile(r"(\([^()]*\)|\[[^\[\]]*\])$")
_TIME_WORD = r"date|time|stamp|datum|zeit|uhr|stempel|utc|local"
_TIME_HEADING = re.compile(rf"(({_TIME_WORD})[\s_/-]*)+", re.IGNORECASE)
# 1,234 or 1.234: a thousand and more, or little more than one.
_MAY_BE_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_OTHER_MARK = {".": ",", ",": "."}
# A file of arbitrary text must not fill the memory with its words.
_MOST_WORDS = 100


class Tags:
    """Finds the meter for a heading, which may differ from its name in case or by a unit."""

    def __init__(self, meters: Collection[str], model: Problem) -> None:
        self._meters = dict.fromkeys(meters)
        self._in_the_model = {*model.row_names, *model.column_names}
        uses = Counter(name.casefold() for name in meters)
        self._folded = {name.casefold(): name for name in meters if uses[name.casefold()] == 1}

    def __len__(self) -> int:
        return len(self._meters)

    def meter(self, heading: str) -> str | None:
        bare = _without_unit(heading)
        for name in (heading, bare):
            if name in self._meters:
                return name
            if name in self._in_the_model:
                return None
        return self._folded.get(bare.casefold())

    def columns(self, headings: Sequence[str], place: str) -> dict[str, int]:
        """Where each meter stands. Raises InputError if there is none, or one stands twice."""
        found: dict[str, int] = {}
        spelled = set(headings)
        for k, heading in enumerate(headings):
            name = self.meter(heading)
            if heading != name and name in spelled:
                continue  # a lookalike of a tag that is there as well
            if name in found:
                raise InputError(f"{place}: the meter {quoted(name)} has two columns")
            if name is not None:
                found[name] = k
        if not found:
            raise InputError(f"{place}: {self.lack(headings)}")
        return found

    def lack(self, headings: Sequence[str]) -> str:
        hint = did_you_mean(headings[-1], self._meters) if headings else ""
        wanted = listed(list(self._meters), NAMES_SHOWN)
        return f"no column is headed by a name that has a sigma ({wanted}){hint}"


def time_columns(headings: Sequence[str], meters: Set[int]) -> list[int]:
    """Those headed like a date or a time, or else the first, unless that is a meter."""
    named = [
        k
        for k, heading in enumerate(headings)
        if k not in meters and _TIME_HEADING.fullmatch(_without_unit(heading))
    ]
    first_meter = min(meters)
    return [k for k in named if k < first_meter] or ([0] if first_meter else named[:1])


def passed_over(headings: Sequence[str], used: Collection[int], source: str) -> list[str]:
    """The one warning for all columns that are not read, if there are any."""
    tags = [quoted(name) for k, name in enumerate(headings) if name and k not in used]
    if not tags:
        return []
    return [
        f"{source}: left out {counted(len(tags), 'tag')} that the model or the table of sigmas "
        f"lacks: {listed(tags, NAMES_SHOWN)}"
    ]


def shown_marks(cells: Iterable[str]) -> Counter[str]:
    """How many of the cells can only be numbers with a decimal point, and with a decimal comma."""
    clear = [cell for cell in map(_plain, cells) if not _MAY_BE_GROUPED.fullmatch(cell)]
    return Counter(
        mark
        for mark in _OTHER_MARK
        for cell in clear
        if mark in cell and _number(cell, mark, may_group=True) is not None
    )


def first_ambiguous(cells: Iterable[str], mark: str) -> str | None:
    """A cell in which `mark` may stand before the decimals, or between the thousands."""
    return next((cell for cell in cells if mark in cell and _MAY_BE_GROUPED.fullmatch(cell)), None)


class Numbers:
    """Reads cells with one decimal mark. What is no number is a gap, and is counted if odd."""

    def __init__(self, mark: str, *, may_group: bool) -> None:
        self._mark, self._other, self._may_group = mark, _OTHER_MARK[mark], may_group
        self._odd: Counter[str] = Counter()
        self._odd_count, self._first_place = 0, ""

    def row(self, cells: Sequence[str], place: str) -> list[float]:
        text = "\n".join(cells)
        if self._other not in text and "_" not in text:  # float() would take 1_000
            try:
                plain = cells if self._mark == "." else text.replace(",", ".").split("\n")
                values = [float(cell) if cell else math.nan for cell in plain]
            except ValueError:
                pass
            else:
                if not [value for value in values if abs(value) >= INFINITY]:
                    return values
        return [self.cell(cell, place) for cell in cells]

    def cell(self, cell: str, place: str) -> float:
        value = _number(_plain(cell), self._mark, may_group=self._may_group)
        if value is not None:
            return value
        if (word := cell.strip()) and not is_gap(word):
            self._odd_count, self._first_place = self._odd_count + 1, self._first_place or place
            if word in self._odd or len(self._odd) < _MOST_WORDS:
                self._odd[word] += 1
        return math.nan

    def warnings(self) -> list[str]:
        if not self._odd:
            return []
        words = listed([quoted(word) for word, _ in self._odd.most_common()], NAMES_SHOWN)
        mark = "point" if self._mark == "." else "comma"
        return [
            f"{self._first_place}: from here on, {counted(self._odd_count, 'cell')} with no "
            f"reading (a number with a decimal {mark}) counted as gaps: {words}"
        ]


def is_number(cell: str) -> bool:
    return any(_number(_plain(cell), mark, may_group=True) is not None for mark in _OTHER_MARK)


def _without_unit(heading: str) -> str:
    return _UNIT.sub("", heading).rstrip() if heading.endswith((")", "]")) else heading


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).strip().replace("\N{MINUS SIGN}", "-")


def _grouped(mark: str) -> re.Pattern[str]:
    between = rf"[{_OTHER_MARK[mark]}'\u2019\s]"
    return re.compile(rf"[+-]?[1-9]\d{{0,2}}({between})\d{{3}}(\1\d{{3}})*([{mark}]\d*)?")


_GROUPED = {mark: _grouped(mark) for mark in _OTHER_MARK}


def _number(cell: str, mark: str, *, may_group: bool) -> float | None:
    grouped = _GROUPED[mark].fullmatch(cell)
    if grouped and (may_group or not _MAY_BE_GROUPED.fullmatch(cell)):
        cell = cell.replace(grouped[1], "")
    if _OTHER_MARK[mark] in cell or "_" in cell:
        return None
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return None
    return value if abs(value) < INFINITY else None
