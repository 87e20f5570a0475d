"""Where a section of an LP file starts. The format reserves no word: a column may be `gen`."""

import re
from collections.abc import Container
from functools import cached_property

from pfmtrlp_cli.base.errors import quoted
from pfmtrlp_cli.formats.text import Text

# The spellings of each kind of section.
HEADINGS = {
    "minimize": ("minimize", "minimise", "minimum", "min"),
    "maximize": ("maximize", "maximise", "maximum", "max"),
    "constraints": ("subject to", "such that", "s.t.", "s.t", "st.", "st", "lazy constraints"),
    "bounds": ("bounds", "bound"),
    "other": (
        *("general constraints", "general constraint", "gen cons", "gencons"),
        *("user cuts", "pwlobj"),
    ),
    "general": ("generals", "general", "gen", "integers", "integer", "int"),
    "binary": ("binary", "binaries", "bin"),
    "semi": ("semi-continuous", "semi continuous", "semis", "semi"),
    "sos": ("sos1", "sos2", "sos"),
    "end": ("end",),
}
FIRST_WORDS = {heading.split()[0] for headings in HEADINGS.values() for heading in headings}
_SECTIONS = {
    kind: "|".join(r"\s+".join(map(re.escape, heading.split())) for heading in headings)
    for kind, headings in HEADINGS.items()
}
_SECTION = re.compile(
    r"\s*(?:" + "|".join(f"(?P<{key}>{words})" for key, words in _SECTIONS.items()) + r")"
    r"(?=[\s:\x1a]|$)",
    re.IGNORECASE,
)
_LP_START = re.compile(r"^\s*((min|max)(imi[sz]e)?|subject to)\s*$", re.IGNORECASE | re.MULTILINE)
_MPS_START = re.compile(r"\n[ \t]*(ROWS|OBJSENSE.*)\s*$", re.IGNORECASE | re.MULTILINE)
_SENSES, _LISTS = ("minimize", "maximize"), ("binary", "general")
_LAZY_LEVELS = "1", "2", "3"  # Gurobi writes one after the heading


def is_keyword(name: str) -> bool:
    return bool(_SECTION.fullmatch(name))


def is_lp_format(text: Text) -> bool:
    """Whether the file starts as LP files do, and is no MPS file with such a title."""
    words = (line.partition("\\")[0].strip() for _, line in text.lines())
    found = _SECTION.match(next(filter(None, words), ""))
    if _MPS_START.search("\n" + text.head):
        return False
    if found and found.lastgroup in ("minimize", "maximize", "constraints"):
        return True
    return bool(_LP_START.search(text.head))


class Sections:
    """Tells a heading from a name, by the columns so far and by the habits of the file."""

    def __init__(self, text: Text, columns: Container[str], *, indents_names: bool) -> None:
        """With `indents_names`, no heading stands further in than the first."""
        self._indents_names, self._margin = indents_names, 0
        self._text, self._columns = text, columns
        self.current = ""
        self._has_colons = self._has_short_headings = False
        self._indents_rows: bool | None = None

    @property
    def awaits_first_row(self) -> bool:
        """Whether `start` must see the next line even if none of `FIRST_WORDS` starts it."""
        return self._indents_rows is None and self.current == "constraints"

    def start(
        self, number: int, line: str, *, after_operator: bool, after_number: bool
    ) -> str | None:
        """The rest of the line, if it starts a section. That is then `current`."""
        found = _SECTION.match(line)
        if not (found and self._is_heading(number, found, after_operator, after_number)):
            if self.awaits_first_row and line.strip():
                self._indents_rows = line[0].isspace()
            return None
        rest = line[found.end() :].strip()
        if rest in _LAZY_LEVELS and "lazy" in found[0].lower():
            rest = ""
        if not self.current:
            self._margin = _indent(line)
        self.current = str(found.lastgroup)
        self._has_colons |= rest.startswith(":")
        self._has_short_headings |= _is_short(found[0].strip())
        return rest.removeprefix(":")

    def _is_heading(
        self, number: int, found: re.Match[str], after_operator: bool, after_number: bool
    ) -> bool:
        key, word, rest = (
            str(found.lastgroup),
            found[0].strip(),
            found.string[found.end() :].strip(),
        )
        in_objective = self.current in _SENSES
        if not self.current or key in _SENSES:
            return not self.current
        if self._indents_names and _indent(found.string) > self._margin:
            return False
        if rest.startswith(":"):  # `gen:` and `end:` are labels, and so is `bounds: x <= 4`
            is_bounds = word.lower() == "bounds" and (rest == ":" or self._has_colons)
            return is_bounds or (key == "constraints" and in_objective and word.lower() != "st")
        if word not in self._columns:
            is_in_a_row = re.match(r"[-+<>=]|free$", rest, re.IGNORECASE)
            if after_operator:
                return key == "end" and not rest
            return not is_in_a_row or (key == "constraints" and in_objective)
        if rest or after_operator:
            return False
        if key == "end":
            return number == self._last_line
        if self.current in _LISTS:
            return self._is_heading_in_a_list(number, word, is_indented=found[0] != word)
        return not (in_objective and after_number) or key == "constraints"

    def _is_heading_in_a_list(self, number: int, word: str, *, is_indented: bool) -> bool:
        if is_indented or (_is_short(word) and not self._has_short_headings):
            return False
        if not self._indents_rows:
            raise self._text.error(
                number, f"{quoted(word)} may be a column or a section; rename it"
            )
        return True

    @cached_property
    def _last_line(self) -> int:
        return max(
            n for n, line in self._text.lines() if line.partition("\\")[0].strip(" \t\n\x1a")
        )


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _is_short(word: str) -> bool:
    return word.lower() in ("min", "max", "st", "gen", "bin", "int", "semi", "sos")
