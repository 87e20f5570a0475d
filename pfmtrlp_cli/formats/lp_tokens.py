"""The words of a file in CPLEX's LP format: sections, labels, names, numbers and operators."""

import re
from collections.abc import Container, Iterator
from enum import Enum, auto
from typing import NamedTuple

from pfmtrlp_cli.base.errors import quoted
from pfmtrlp_cli.formats.lp_sections import Sections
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
    """For a section, its kind. For a relation, <=, >= or =."""
    line: int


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
_KINDS = {kind.name: kind for kind in Kind}
_RELATIONS = {"<": "<=", "=<": "<=", ">": ">=", "=>": ">=", "==": "="}
_LOOKALIKES = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "×": "*", "²": "^2", "≤": "<=", "≥": ">=", "\ufeff": " "}
)


class Tokens:
    def __init__(self, text: Text, columns: Container[str]) -> None:
        self._text, self._sections, self._last = text, Sections(text, columns), Kind.SECTION

    def __iter__(self) -> Iterator[Token]:
        number = 0
        for number, whole in self._text.lines():
            line, start = whole.partition("\\")[0].rstrip("\x1a\n"), 0
            if not line.isascii():
                line = line.translate(_LOOKALIKES)
            rest = self._sections.start(
                number,
                line,
                after_operator=self._last in (Kind.SIGN, Kind.RELATION),
                after_number=self._last is Kind.NUMBER,
            )
            if rest is not None:
                line, self._last = rest, Kind.SECTION
                yield Token(Kind.SECTION, self._sections.current, number)
            if ":" in line and (found := _LABEL.match(line)) and not _has_open_bracket(found[1]):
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
        if (
            word[0] == "("
            and group == "NAME"
            and (re.search("[-+]", word) or _has_open_bracket(word))
        ):
            raise self._text.error(number, "the LP format has no brackets; multiply them out")
        if (
            "(" in word
            and _has_open_bracket(word)
            and match.string.startswith(("+", "-"), match.end())
        ):
            raise self._text.error(number, f"the bracket in the name {quoted(word)} is not closed")
        return Token(self._last, _RELATIONS.get(word, word), number)


def _has_open_bracket(name: str) -> bool:
    return name.count("(") > name.count(")") or name.count("[") > name.count("]")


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
