"""Reading an answer from any supported file. The content tells the kind, never the name."""

import re
from collections.abc import Callable

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.answers import gurobi, highs, own
from pfmtrlp_cli.formats.answers.answer import Answer
from pfmtrlp_cli.formats.answers.clp import read_clp
from pfmtrlp_cli.formats.answers.glpk import read_glpk
from pfmtrlp_cli.formats.answers.json_values import json_object
from pfmtrlp_cli.formats.answers.mps_basis import read_mps_basis
from pfmtrlp_cli.formats.compression import expand
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.problem import Problem


def _read_json(text: Text, problem: Problem) -> Answer:
    record = json_object(text)
    read = gurobi.read_json if "SolutionInfo" in record else own.read_json
    return read(record, text.source, problem)


# How each kind of file starts. The first that fits counts.
_READERS: dict[str, Callable[[Text, Problem], Answer]] = {
    r"\{": _read_json,
    r"(?i)(?=.*\bkind\b)(?=.*\bname\b)(?=.*\bvalue\b).*[,;\t]": own.read_csv,
    r"Model status\b": highs.read_raw,
    r"Columns\s+Index\b": highs.read_pretty,
    r"HiGHS(_basis_file)? v": highs.read_basis,
    r"c Problem:|(c\b.*\n\s*)*s (bas|ipt|mip) ": read_glpk,
    r".* - objective value": read_clp,
    r"(\*.*\n\s*)*NAME\b": read_mps_basis,
    r"#|\S+[ \t]+[-+]?\.?\d\S*[ \t]*\n": gurobi.read_sol,
}
_OTHER_FILES = {
    r"(?m)^(ROWS|(?i:subject to|s\.t\.))[ \t]*$": "a model; give the problem, and then the answer",
    r"\AProblem: .*\nRows: ": "the report of 'glpsol -o'; write the answer with -w",
}


def read_answer(data: bytes, source: str, problem: Problem) -> Answer:
    """The answer to `problem` in `data`. `source` names the file in messages.

    Raises InputError if it is damaged, is cut off, or has other rows or columns than `problem`.
    """
    text = Text.of(expand(data, source), source)
    head = text.head.lstrip()
    if not text.data.strip():
        raise InputError(f"{source}: the file is empty")
    for pattern, description in _OTHER_FILES.items():
        if re.search(pattern, head):
            raise InputError(f"{source}: this is {description}")
    for pattern, read in _READERS.items():
        if re.match(pattern, head):
            return read(text, problem)
    raise InputError(
        f"{source}: this is cut off, or is no answer that can be read: pfmtrlp's JSON or CSV, "
        "a solution file of HiGHS, GLPK (-w), Clp or Gurobi, or an MPS basis"
    )
