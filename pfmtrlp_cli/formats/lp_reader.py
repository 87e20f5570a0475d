"""Reading CPLEX's LP format, with regard to the tool that wrote the file."""

import re

from pfmtrlp_cli.formats.lp_grammar import Parser
from pfmtrlp_cli.formats.remarks import Remarks
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.problem import Problem

_GLPK_CONSTANT = re.compile(rb"\\\* constant term = (\S{1,30}) \*\\")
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
    parser = Parser(_with_plain_signs(text), remarks, is_by_cbc=is_by_cbc)
    parser.read()
    if b"*" in text.data and (constant := _GLPK_CONSTANT.search(text.data)):
        value = constant[1].decode()
        message = f"GLPK left the objective's constant, {value}, in a comment: it is left out"
        remarks.warn(None, message)
    return parser.problem(name, is_by_or_tools="MPModelProtoExporter" in head)


def _with_plain_signs(text: Text) -> Text:
    data = text.data
    if data.isascii():
        return text
    for lookalike, sign in _LOOKALIKES.items():
        data = data.replace(lookalike.encode(), sign.encode())
    return Text(data, text.source)
