"""HiGHS's solution files in the raw, sparse and pretty styles, and its basis file."""

import numpy as np

from pfmtrlp_cli.base.errors import quoted
from pfmtrlp_cli.core.lp import Place
from pfmtrlp_cli.formats.answers.answer import Answer
from pfmtrlp_cli.formats.answers.lines import Cursor, require_last_newline
from pfmtrlp_cli.formats.answers.names import Names
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.arrays import Places, Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Solution, Status

_STATUSES = {
    "Optimal": Status.OPTIMAL,
    "Empty": Status.OPTIMAL,
    "Infeasible": Status.INFEASIBLE,
    "Unbounded": Status.UNBOUNDED,
    "Time limit reached": Status.TIME_LIMIT,
    "Iteration limit reached": Status.ITERATION_LIMIT,
}
_PLACES = Place.AT_LOWER, Place.BASIC, Place.AT_UPPER, Place.AT_ZERO, Place.AT_LOWER
_CODES = dict(zip("01234", _PLACES, strict=True))
_WORDS = dict(zip(("LB", "BS", "UB", "FR", "NB"), _PLACES, strict=True)) | {"FX": Place.AT_LOWER}
_HAS_VALUES = {"None": False, "Feasible": True, "Infeasible": True}
# The raw style prints 13 decimal places, and the pretty one 6 digits.
_RAW_ROUNDING, _PRETTY_ROUNDING = 1e-13, 1e-5


def read_raw(text: Text, problem: Problem) -> Answer:
    lines, (columns, rows) = Cursor(text), Names.both(problem, text.source)
    lines.after("Model status")
    status = lines.take("the status")
    x = y = objective = places = None
    is_sparse = False
    lines.after("# Primal solution values")
    if lines.one_of(lines.take("the values"), _HAS_VALUES):
        objective = lines.real(lines.after("Objective"))
        is_sparse = lines.ahead.startswith("# Columns -") or lines.ahead.endswith("sparse")
        x = _sparse_values(lines, columns) if is_sparse else _values(lines, columns)
        if not is_sparse:
            _values(lines, rows)
    if not is_sparse:
        lines.after("# Dual solution values")
        if lines.one_of(lines.take("the prices"), _HAS_VALUES):
            _values(lines, columns)
            y = _values(lines, rows)
        lines.after("# Basis")
        places = _basis(lines, columns, rows)
    if lines.ahead != "# Ranging":
        lines.finish()
    return Answer(
        format="HiGHS solution",
        solution=_solution(status, x, y),
        objective=objective,
        places=places,
        absolute_rounding=_RAW_ROUNDING,
    )


def read_basis(text: Text, problem: Problem) -> Answer:
    lines = Cursor(text)
    places = _basis(lines, *Names.both(problem, text.source))
    if places is None:
        raise lines.error("HiGHS had no basis to write")
    lines.finish()
    return Answer(format="HiGHS basis", solution=Solution(status=Status.OPTIMAL), places=places)


def read_pretty(text: Text, problem: Problem) -> Answer:
    require_last_newline(text)
    lines, (columns, rows) = Cursor(text), Names.both(problem, text.source)
    lines.after("Columns")
    column_places, x, _ = _table(lines, columns, "Rows")
    lines.after("Rows")
    row_places, _, y = _table(lines, rows, "Model status:")
    status = lines.after("Model status:")
    objective = lines.real(lines.after("Objective value:"))
    places = None
    if column_places is not None and row_places is not None:
        places = np.concatenate([column_places, row_places]).astype(np.int8)
    return Answer(
        format="HiGHS solution, pretty style",
        solution=_solution(status, x, y),
        objective=objective,
        places=places,
        relative_rounding=_PRETTY_ROUNDING,
        hint="the pretty style keeps 6 digits, and the raw style more",
    )


def _solution(words: str, x: Vector | None, y: Vector | None) -> Solution:
    status = _STATUSES.get(words, Status.STALLED)
    return Solution(status=status, x=x, y=y, message="" if status.is_answer else f"HiGHS: {words}")


def _heading(lines: Cursor, names: Names) -> str:
    return lines.after(f"# {names.kind.title()}s")


def _values(lines: Cursor, names: Names) -> Vector:
    names.check_count(lines.whole(_heading(lines, names)))
    entries = []
    for _ in range(len(names)):
        name, value = lines.named(f"a {names.kind} and its value", 1)
        entries.append((name, lines.real(value)))
    return names.vector(entries)


def _sparse_values(lines: Cursor, columns: Names) -> Vector:
    entries = []
    for _ in range(abs(lines.whole(_heading(lines, columns).removesuffix("sparse")))):
        name, value, _ = lines.named("a column, its value and its index", 2)
        entries.append((name, lines.real(value)))
    return columns.vector(entries, sparse=True)


def _basis(lines: Cursor, columns: Names, rows: Names) -> Places | None:
    versions = {"v1": False, "_basis_file v1": False, "_basis_file v2": True}
    has_names = lines.one_of(lines.after("HiGHS"), versions)
    if not lines.one_of(lines.take("the basis"), {"None": False, "Valid": True}):
        return None
    places = [_places(lines, names, has_names) for names in (columns, rows)]
    return np.concatenate(places).astype(np.int8)


def _places(lines: Cursor, names: Names, has_names: bool) -> Vector:
    names.check_count(lines.whole(_heading(lines, names)))
    wanted = f"the place of each {names.kind} in the basis"
    if has_names:
        pairs = (lines.named(wanted, 1) for _ in range(len(names)))
        return names.vector([(name, lines.one_of(code, _CODES)) for name, code in pairs])
    codes = lines.take(wanted).split() if len(names) else []
    if len(codes) != len(names):
        raise lines.error(f"expected {wanted}")
    return np.array([lines.one_of(code, _CODES) for code in codes], dtype=float)


def _table(lines: Cursor, names: Names, end: str) -> list[Vector | None]:
    """The places, the values and the prices. Each is None where its column is blank."""
    headings = lines.after("Index").split()
    parts: list[list[tuple[str, float]]] = [[], [], []]
    while not lines.ahead.startswith(end):
        index, *fields = (line := lines.take(quoted(end))).split()
        name = fields.pop() if fields and "Name" in headings else f"{names.kind[0]}{index}"
        if fields and "Type" in headings:
            fields.pop()
        if fields and fields[0] in _WORDS:
            parts[0].append((name, _WORDS[fields.pop(0)]))
        if not 2 <= len(fields) <= 4:  # the bounds, and then the value and the price
            raise lines.error(f"expected a {names.kind} of the table, not {quoted(line)}")
        for part, word in zip(parts[1:], fields[2:], strict=False):
            part.append((name, lines.real(word)))
    return [names.vector(part) if part or not len(names) else None for part in parts]
