"""The grammar of CPLEX's LP format."""

import math
import re

from pfmtrlp_cli.base.errors import did_you_mean, quoted
from pfmtrlp_cli.formats.lp_model import LpModel, Terms
from pfmtrlp_cli.formats.lp_tokens import Kind, Token, Tokens
from pfmtrlp_cli.formats.remarks import RELAXED
from pfmtrlp_cli.formats.text import LineError, Text
from pfmtrlp_cli.model.problem import INFINITY, Problem

_NOT_LINEAR = {
    "semi": "semi-continuous columns",
    "sos": "special ordered sets",
    "other": "general constraints, cuts or a piecewise linear objective",
}
_HEADINGS = "Subject To", "Bounds", "Generals", "Binaries", "End"
_INFINITE = "inf", "infinity"
_MIRRORED = {"<=": ">=", ">=": "<=", "=": "="}
_ENDS_OF_SECTION = Kind.SECTION, Kind.END_OF_FILE
_ENDS_OF_ROW = Kind.LABEL, *_ENDS_OF_SECTION
_GLPK_CONSTANT = re.compile(rb"\\\* constant term = (\S{1,30}) \*\\")

_Limits = dict[str, float]
"""The number on the right of each relation."""


def read_lp(text: Text, name: str) -> Problem:
    model = LpModel(text)
    _Parser(text, model).read()
    if constant := _GLPK_CONSTANT.search(text.data):
        value = constant[1].decode(errors="replace")
        model.warn(
            None, f"GLPK left the objective's constant, {value}, in a comment: it is left out"
        )
    return model.problem(name, by_or_tools="MPModelProtoExporter" in text.head())


class _Parser:
    def __init__(self, text: Text, model: LpModel) -> None:
        self._text, self._model = text, model
        # CBC, and so python-mip, writes "x <= 4" and then "x Free" for x between −∞ and 4.
        self._is_by_cbc = text.head().startswith("\\Problem name:") and "OBJROW" in text.head()
        self._tokens = iter(Tokens(text, model.columns))
        self._next = self._last = next(self._tokens)

    def read(self) -> None:
        if self._last.kind is not Kind.SECTION:
            message = "an LP file starts with Minimize or Maximize; a comment starts with \\"
            raise self._text.error(self._next.line, message)
        while (section := self._expect(Kind.SECTION, "+, - or a new section")).text != "end":
            if section.text in ("minimize", "maximize"):
                self._objective(section.text)
                continue
            while self._next.kind not in _ENDS_OF_SECTION:
                self._statement(section.text)
        if self._next.kind is not Kind.END_OF_FILE:
            raise self._text.error(self._next.line, "the file goes on after End")

    def _statement(self, section: str) -> None:
        line = self._next.line
        if section == "constraints":
            self._row()
        elif section == "bounds":
            self._bound()
        elif section in _NOT_LINEAR:
            message = f"this section holds {_NOT_LINEAR[section]}; only linear programs can be read"
            raise self._text.error(line, message)
        else:
            column = self._declared_column()
            self._model.binary += [column] * (section == "binary")
            self._model.warn(line, RELAXED)

    def _objective(self, sense: str) -> None:
        self._label()
        self._model.maximize = sense == "maximize"
        self._model.costs, self._model.offset = self._expression()

    def _row(self) -> None:
        """`sum ≤ b`, `b ≤ sum`, or `a ≤ sum ≤ b`, with any relation."""
        line, label = self._next.line, self._label()
        limits: _Limits = {}
        is_empty = self._next.kind is Kind.RELATION
        terms, constant = self._expression(may_be_infinite=True)
        relation = self._relation()
        if terms or is_empty:
            limits[relation] = self._value()
        else:
            limits[_MIRRORED[relation]] = constant
            if self._next.kind in _ENDS_OF_ROW:
                raise self._unexpected("a number or a name")
            terms, constant = self._expression(may_be_infinite=True, in_one_line=not label)
            if (
                not label
                and self._starts_a_line()
                and self._next.kind in (Kind.SIGN, Kind.RELATION)
            ):
                message = "this may be a new row, or go on from the last; give the rows labels"
                raise self._text.error(self._next.line, message)
            self._second_limit(limits)
        if not self._starts_a_line() and self._next.kind not in _ENDS_OF_ROW:
            raise self._unexpected("the end of the row; only a number may follow the relation")
        if not math.isfinite(constant):
            raise self._text.error(line, "this row has no column, and an infinite constant")
        lower, upper = _ends({key: value - constant for key, value in limits.items()})
        lower, upper = -math.inf if lower is None else lower, math.inf if upper is None else upper
        self._model.add_row(line, label, terms, lower, upper)

    def _bound(self) -> None:
        line, limits = self._next.line, {}
        if self._next.kind is not Kind.NAME or self._is_infinite():
            value = self._value()
            limits[_MIRRORED[self._relation()]] = value
        column = self._declared_column()
        if not limits and self._next.kind is Kind.NAME and self._next.text.lower() == "free":
            self._take()
            limits = {">=": -math.inf} if self._is_by_cbc else {">=": -math.inf, "<=": math.inf}
        elif not limits:
            relation = self._relation()
            limits[relation] = self._value()
        else:
            self._second_limit(limits)
        self._model.set_bounds(line, column, *_ends(limits))

    def _second_limit(self, limits: _Limits) -> None:
        if self._next.kind is Kind.RELATION:
            if "=" in limits or self._next.text in ("=", *limits):
                raise self._text.error(self._next.line, "a range needs <= twice, or >= twice")
            relation = self._relation()
            limits[relation] = self._value()

    def _expression(
        self, *, may_be_infinite: bool = False, in_one_line: bool = False
    ) -> tuple[Terms, float]:
        """The terms, with those of one column added up, and the constant."""

        def is_cut() -> bool:
            return in_one_line and self._starts_a_line()

        terms: Terms = {}
        constant, column_of = 0.0, self._model.column
        if self._next.kind not in (Kind.SIGN, Kind.NUMBER, Kind.NAME):
            return terms, constant
        while True:
            value = self._sign()
            if may_be_infinite and not terms and self._is_infinite():
                self._take()
                return terms, value * math.inf
            has_number = self._next.kind is Kind.NUMBER
            if has_number:
                value *= float(self._take().text)
            if has_number and (self._next.kind is not Kind.NAME or is_cut()):
                constant += value
                total = 0.0 if may_be_infinite and not terms else constant
            else:
                column = column_of(self._expect(Kind.NAME, "a number or a name").text)
                total = terms[column] = terms.get(column, 0.0) + value
            if not abs(total) < INFINITY or (terms and not math.isfinite(constant)):
                raise self._text.error(self._last.line, "this coefficient is infinite")
            if self._next.kind is not Kind.SIGN or is_cut():
                return terms, constant

    def _declared_column(self) -> int:
        token = self._expect(Kind.NAME, "the name of a column")
        if token.text not in self._model.columns:
            self._model.warn(token.line, "a column is neither in the objective nor in a row")
        return self._model.column(token.text)

    def _label(self) -> str:
        return self._take().text if self._next.kind is Kind.LABEL else ""

    def _relation(self) -> str:
        return self._expect(Kind.RELATION, "+, -, <=, >= or =").text

    def _sign(self) -> float:
        sign = 1.0
        while self._next.kind is Kind.SIGN:
            sign = -sign if self._take().text == "-" else sign
        return sign

    def _value(self) -> float:
        sign = self._sign()
        token = self._take() if self._is_infinite() else self._expect(Kind.NUMBER, "a number")
        return sign * float(token.text)

    def _starts_a_line(self) -> bool:
        return self._next.line > self._last.line

    def _is_infinite(self) -> bool:
        word = self._next.text
        return word.lower() in _INFINITE and word not in self._model.columns

    def _take(self) -> Token:
        self._last, self._next = self._next, next(self._tokens)
        return self._last

    def _expect(self, kind: Kind, wanted: str) -> Token:
        if self._next.kind is not kind:
            raise self._unexpected(wanted)
        return self._take()

    def _unexpected(self, wanted: str) -> LineError:
        kind, word, line = self._next
        if kind is Kind.END_OF_FILE:
            return self._text.error(line, "the file ends without End; is it cut off?")
        found = {Kind.SECTION: "a new section", Kind.LABEL: f"the label {quoted(word)}"}
        hint = did_you_mean(word, _HEADINGS) if self._starts_a_line() else ""
        if not hint and self._last.kind is Kind.NAME:
            hint = did_you_mean(self._last.text, _HEADINGS)
        message = f"found {found.get(kind, quoted(word))} after {quoted(self._last.text)}"
        return self._text.error(line, f"{message}, and expected {wanted}{hint}")


def _ends(limits: _Limits) -> tuple[float | None, float | None]:
    return limits.get(">=", limits.get("=")), limits.get("<=", limits.get("="))
