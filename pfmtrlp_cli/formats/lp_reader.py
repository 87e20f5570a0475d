"""Reading CPLEX's LP format, with regard to the tool that wrote the file."""

import re

from pfmtrlp_cli.formats.lp_grammar import Parser
from pfmtrlp_cli.formats.remarks import Remarks
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.problem import Problem

_GLPK_CONSTANT = re.compile(rb"\\\* constant term = (\S{1,30}) \*\\")
# Gurobi and SCIP put a blank before every sign, and write names such as unit-1 as they are.
_HEADERS_OF_SPACED_FILES = "\\ LP format - for model browsing", "\\ SCIP STATISTICS"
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
    is_spaced = any(header in head for header in _HEADERS_OF_SPACED_FILES)
    text = _with_plain_signs(text)
    parser = Parser(text, remarks, is_by_cbc=is_by_cbc, names_hold_signs=is_spaced)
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
