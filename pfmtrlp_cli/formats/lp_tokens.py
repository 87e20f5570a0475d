"""The words of a file in CPLEX's LP format: sections, labels, names, numbers and operators."""

import re
from collections.abc import Container, Iterator
from enum import Enum, auto
from typing import NamedTuple

from pfmtrlp_cli.base.errors import quoted
from pfmtrlp_cli.formats.text import Text


class Kind(Enum):
    SECTION = auto()
    LABEL = auto()
    NAME = auto()
    NUMBER = auto()
    SIGN = auto()
    RELATION = auto()
    END_OF_FILE = auto()


class Token(NamedTuple):
    kind: Kind
    text: str
    """For a section, its key in `_SECTIONS`. For a relation, <=, >= or =."""
    line: int


_SECTIONS = {
    "minimize": r"minimi[sz]e|minimum|min",
    "maximize": r"maximi[sz]e|maximum|max",
    "constraints": r"subject\s+to|such\s+that|s\.t\.?|st\.?|lazy\s+constraints",
    "bounds": r"bounds?",
    "other": r"general\s+constraints?|gen\s*cons|user\s+cuts|pwlobj",
    "general": r"generals?|gen|integers?|int",
    "binary": r"binary|binaries|bin",
    "semi": r"semi[- ]continuous|semis?",
    "sos": r"sos[12]?",
    "end": r"end",
}
_SECTION = re.compile(
    r"\s*(?:" + "|".join(f"(?P<{key}>{words})" for key, words in _SECTIONS.items()) + r")"
    r"(?=[\s:\x1a]|$)",
    re.IGNORECASE,
)
# With a colon, these are still sections. `gen:` and `end:` are the labels of rows.
_WITH_COLON = re.compile(r"(s\.t\.|bounds)$|\w+\s", re.IGNORECASE)
_NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"
# Modelling tools put indices in brackets as they are, so there a name may hold an operator.
_INDEX = r"[(\[](?:[^\s()\[\]]|[(\[][^\s()\[\]]*+[)\]])*+[)\]]"
_LETTER = r"[^\s\-+<>=:*^\[\]\x00-\x1f]"
_TOKEN = re.compile(
    rf"(?P<SIGN>[-+](?!>))|(?P<RELATION>[<>]=?|=[<>=]?)"
    rf"|(?P<NUMBER>{_NUMBER})(?![.,:])(?:\s*+\*(?=\s*+[^\W\d]))?"
    rf"|(?P<NAME>(?![.,;/\[]|[0-9]++(?!:))(?:{_INDEX}|{_LETTER})++)(?P<LABEL>\s*+:)?"
    r"|(?P<other>\S++)"
)
_LABEL = re.compile(r"\s*+([^\s:<>=]++)\s*+:")
_LP_START = re.compile(r"^\s*((min|max)(imi[sz]e)?|subject to)\s*$", re.IGNORECASE | re.MULTILINE)
_MPS_START = re.compile(r"^[ \t]*(ROWS|OBJSENSE.*)\s*$", re.IGNORECASE | re.MULTILINE)
_KINDS = {kind.name: kind for kind in Kind}
_RELATIONS = {"<": "<=", "=<": "<=", ">": ">=", "=>": ">=", "==": "="}
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "≤": "<=", "≥": ">=", "\ufeff": " "})


def is_keyword(name: str) -> bool:
    return bool(_SECTION.fullmatch(name))


def is_lp_format(text: Text) -> bool:
    """Whether the file starts as LP files do, and is no MPS file with such a title."""
    words = (line.partition("\\")[0].strip() for _, line in text.lines())
    found = _SECTION.match(next(filter(None, words), ""))
    if found and found.lastgroup in ("minimize", "maximize", "constraints"):
        return not _MPS_START.search(text.head())
    return bool(_LP_START.search(text.head())) and not _MPS_START.search(text.head())


class Tokens:
    """The format reserves no word, so the columns so far help to tell a name from a section."""

    def __init__(self, text: Text, columns: Container[str]) -> None:
        self._text, self._columns = text, columns
        self._section, self._last = "", Kind.SECTION

    def __iter__(self) -> Iterator[Token]:
        number = 0
        for number, whole in self._text.lines():
            line, start = whole.partition("\\")[0], 0
            if not line.isascii():
                line = line.translate(_LOOKALIKES)
            if (found := _SECTION.match(line)) and self._starts_section(found):
                self._section, self._last = str(found.lastgroup), Kind.SECTION
                yield Token(Kind.SECTION, self._section, number)
                line = line[found.end() :].lstrip().removeprefix(":").rstrip("\x1a\n")
            if ":" in line and (found := _LABEL.match(line)) and _is_balanced(found[1]):
                self._last, start = Kind.LABEL, found.end()
                yield Token(Kind.LABEL, found[1], number)
            for match in _TOKEN.finditer(line, start):
                yield self._token(match, number)
        yield Token(Kind.END_OF_FILE, "", number)

    def _token(self, match: re.Match[str], number: int) -> Token:
        group = str(match.lastgroup)
        if group == "other":
            raise self._text.error(number, _complaint(match[0]))
        self._last, word = _KINDS[group], match["NAME"] or match[group]
        if "(" in word and not _is_balanced(word) and match.string[match.end() :][:1] in "+-":
            raise self._text.error(number, f"the bracket in the name {quoted(word)} is not closed")
        return Token(self._last, _RELATIONS.get(word, word), number)

    def _starts_section(self, found: re.Match[str]) -> bool:
        key, word = str(found.lastgroup), found[0].strip()
        rest = found.string[found.end() :].strip().rstrip("\x1a")
        if not self._section or key in ("minimize", "maximize"):
            return not self._section
        if self._last in (Kind.SIGN, Kind.RELATION):
            return key == "end" and not rest and word not in self._columns
        if rest.startswith(":"):
            return bool(_WITH_COLON.match(word))
        if word in self._columns:
            return not rest and self._section not in ("binary", "general") and self._is_at_rest(key)
        follows_objective = key == "constraints" and self._section in ("minimize", "maximize")
        return follows_objective or not re.match(r"[-+<>=]|free$", rest, re.IGNORECASE)

    def _is_at_rest(self, key: str) -> bool:
        """In the objective, a number at the end of a line may be the coefficient of this word."""
        in_objective = self._section in ("minimize", "maximize")
        return not (in_objective and self._last is Kind.NUMBER) or key == "constraints"


def _is_balanced(name: str) -> bool:
    return name.count("(") <= name.count(")") and name.count("[") <= name.count("]")


def _complaint(word: str) -> str:
    if word[0] in "[]^*":
        return "this is a quadratic term; only linear programs can be read"
    if word.startswith("->"):
        return "this is an indicator constraint; only linear programs can be read"
    if re.match(r"[0-9]*[,.]", word):
        return f"{quoted(word)} is not a number; write a decimal point, and no separators"
    if word[0] == "/":
        return "the LP format has no division; write the coefficient as a decimal"
    if word[0] == ";":
        return "CPLEX's LP format has no ';'; if this is lp_solve's, export the model as MPS"
    return f"{quoted(word)} is not a name, a number or an operator"
