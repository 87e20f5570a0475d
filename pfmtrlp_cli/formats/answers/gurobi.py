"""Gurobi's .sol file, which is any list of names and values, and its JSON."""

import re
from typing import Any

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.answers.answer import Answer
from pfmtrlp_cli.formats.answers.json_values import count_of, real_of
from pfmtrlp_cli.formats.answers.lines import Cursor, require_last_newline
from pfmtrlp_cli.formats.answers.names import Names
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Solution, Status

_STATUSES = {
    2: Status.OPTIMAL,
    3: Status.INFEASIBLE,
    5: Status.UNBOUNDED,
    7: Status.ITERATION_LIMIT,
    9: Status.TIME_LIMIT,
}
_OBJECTIVE = re.compile(r"#\s*Objective value\s*=\s*(\S+)", re.IGNORECASE)
_RANGE_COLUMN = re.compile(r"(?:MPS_)?Rg(.+)")


def ranged_row(name: str, columns: Names, rows: Names) -> int | None:
    """Gurobi makes a ranged row an equation with a column of its own. The row, if this is one."""
    found = _RANGE_COLUMN.fullmatch(name)
    return rows.find(found[1]) if found and columns.find(name) is None else None


def read_sol(text: Text, problem: Problem) -> Answer:
    require_last_newline(text)
    lines, (columns, rows) = Cursor(text), Names.both(problem, text.source)
    objective, entries = None, []
    while lines.ahead:
        if lines.ahead.startswith("#") and columns.find(lines.ahead.split()[0]) is None:
            found = _OBJECTIVE.match(lines.take("a comment"))
            objective = lines.real(found[1]) if found else objective
            continue
        name, value = lines.named("a column and its value", 1)
        if ranged_row(name, columns, rows) is None:
            entries.append((name, lines.real(value)))
    solution = Solution(status=Status.OPTIMAL, x=columns.vector(entries))
    return Answer(format="Gurobi solution", solution=solution, objective=objective)


def read_json(record: dict[str, Any], source: str, problem: Problem) -> Answer:
    """It leaves zeros out, and has prices only with JSONSolDetail=1."""
    columns, rows = Names.both(problem, source)
    info = record["SolutionInfo"]
    if not isinstance(info, dict):
        raise InputError(f"{source}: 'SolutionInfo' is not an object")
    x = y = None
    if "Vars" in record or "ObjVal" in info:
        values = _entries(record, "Vars", "VarName", "X", source)
        values = [entry for entry in values if ranged_row(entry[0], columns, rows) is None]
        x = columns.vector(values, sparse=True)
    if prices := _entries(record, "Constrs", "ConstrName", "Pi", source):
        y = rows.vector(prices)
    status = _STATUSES.get(count_of(info.get("Status")), Status.STALLED)
    iterations = count_of(info.get("BarIterCount")) or count_of(info.get("IterCount"))
    no_prices = "Gurobi writes prices with JSONSolDetail=1"
    return Answer(
        format="Gurobi JSON",
        solution=Solution(status=status, x=x, y=y, iterations=iterations),
        objective=real_of(info["ObjVal"], "'ObjVal'", source) if "ObjVal" in info else None,
        notes=(no_prices,) if y is None and status.is_solved else (),
    )


def _entries(
    record: dict[str, Any], key: str, name: str, value: str, source: str
) -> list[tuple[str, float]]:
    items = record.get(key, [])
    if not (isinstance(items, list) and all(isinstance(item, dict) for item in items)):
        raise InputError(f"{source}: '{key}' is not a list of objects")
    if not all(isinstance(item.get(name), str) for item in items):
        raise InputError(f"{source}: an entry of '{key}' has no '{name}'; write it without tags")
    return [
        (item[name], real_of(item[value], f"an '{value}'", source))
        for item in items
        if value in item
    ]
