"""Reading CPLEX's LP format, with regard to the tool that wrote the file."""

import re

from pfmtrlp_cli.formats.lp_grammar import Parser
from pfmtrlp_cli.formats.lp_words import Dialect
from pfmtrlp_cli.formats.remarks import Remarks
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.problem import Problem

_GLPK_CONSTANT = re.compile(rb"\\\* constant term = (\S{1,30}) \*\\")
_HEADERS = {
    Dialect.GUROBI: re.compile(r"\\\s?LP\sformat\s\S\sfor\smodel\sbrowsing"),
    Dialect.SCIP: re.compile(r"\\\s?SCIP\sSTATISTICS"),
}
_MULTI_OBJECTIVES = re.compile(rb"(?im)^([ \t]*(?:min|max)\w*)[ \t]+multi-objectives?[ \t]*$")
_OBJECTIVE_OPTIONS = re.compile(rb"(?im):(?:[ \t]*(?:Priority|Weight|AbsTol|RelTol)=[^\s:]++)++")
_OTHER_WEIGHT = re.compile(rb"(?i)Weight=(?!1(\.0*)?(\s|$))")
_LOOKALIKES = {
    "−": "-",
    "–": "-",
    "—": "-",
    "×": "*",
    "²": "^2",
    "≤": "<=",
    "≥": ">=",
    "\ufeff": " ",
}


def read_lp(text: Text, name: str) -> Problem:
    remarks, head = Remarks(text.source), text.head
    is_by_cbc = head.startswith("\\Problem name:") and "OBJROW" in head
    if "multi-objective" in head.lower():
        text = _with_one_objective(text)
    dialect = next((kind for kind in _HEADERS if _HEADERS[kind].search(head)), Dialect.PLAIN)
    if dialect is Dialect.PLAIN:  # in the others, such a sign is part of a name
        text = _with_plain_signs(text)
    parser = Parser(text, remarks, dialect, is_by_cbc=is_by_cbc)
    parser.read()
    if b"*" in text.data and (constant := _GLPK_CONSTANT.search(text.data)):
        value = constant[1].decode()
        message = f"GLPK left the objective's constant, {value}, in a comment: it is left out"
        remarks.warn(None, message)
    return parser.problem(name, is_by_or_tools="MPModelProtoExporter" in head)


def _with_one_objective(text: Text) -> Text:
    """Gurobi's heading for several objectives, over only one, as a plain heading."""
    data, count = _MULTI_OBJECTIVES.subn(rb"\1", text.data, count=1)
    if not count:
        return text
    for k, options in enumerate(_OBJECTIVE_OPTIONS.finditer(data)):
        if k or _OTHER_WEIGHT.search(options[0]):
            what = "a second objective" if k else "an objective with a weight"
            line = data.count(b"\n", 0, options.start()) + 1
            raise text.error(line, f"this is {what}; write the model with one plain objective")
    return Text(_OBJECTIVE_OPTIONS.sub(b":", data), text.source)


def _with_plain_signs(text: Text) -> Text:
    data = text.data
    if data.isascii():
        return text
    for lookalike, sign in _LOOKALIKES.items():
        data = data.replace(lookalike.encode(), sign.encode())
    return Text(data, text.source)
