"""What `glpsol -w` writes: a basic, an interior or an integer solution, without names."""

import math
import re
from dataclasses import dataclass

import numpy as np

from pfmtrlp_cli.base.errors import InputError, quoted
from pfmtrlp_cli.core.lp import Place
from pfmtrlp_cli.formats.answers.answer import Answer
from pfmtrlp_cli.formats.answers.lines import Cursor
from pfmtrlp_cli.formats.answers.names import Names, another_model
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.arrays import Mask, Places, Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Solution, Status

_PLACES = {"b": Place.BASIC, "l": Place.AT_LOWER, "u": Place.AT_UPPER}
_PLACES |= {"f": Place.AT_ZERO, "s": Place.AT_LOWER}
# For each kind of solution, the fields of its `s` line and of each `i` or `j` line.
_FIELDS = {"bas": (7, 5), "ipt": (6, 4), "mip": (6, 3)}
_STATUSES = {"ff": Status.OPTIMAL, "o": Status.OPTIMAL, "fn": Status.UNBOUNDED}
# GLPK prints 15 digits, and HiGHS 13 decimal places when it writes this format.
_ROUNDING = 1e-13
# A row's activity tells which row it is, if it is Ax to the solver's own tolerance.
_SAME_ACTIVITY = 1e-6
# The search for the free rows takes this many passes over all rows at most.
_MOST_FREE_ROWS = 100


@dataclass(frozen=True)
class _Entries:
    places: Places
    values: Vector
    prices: Vector


def read_glpk(text: Text, problem: Problem) -> Answer:
    lines = Cursor(text)
    comments = _comments(lines)
    kind, m, n, state, objective = _summary(lines)
    rows, columns = _entries(lines, "i", m, kind), _entries(lines, "j", n, kind)
    if lines.after("e") != "o f":
        raise lines.error("expected 'e o f'")
    lines.finish()
    Names(problem, "column", text.source).check_count(n)
    _check_comments(comments, problem, m, text.source)

    if "u" in state[0]:
        return Answer(
            format="GLPK solution",
            solution=Solution(status=Status.STALLED, message="GLPK: the solution is undefined"),
            hint="glpsol names an infeasible or unbounded model only with --nopresol",
        )
    x, kept = columns.values, _model_rows(problem, rows, columns.values, text.source)
    status = Status.INFEASIBLE if state[0] == "n" else _STATUSES.get(state, Status.STALLED)
    objective, notes = _with_our_constant(objective, problem, x)
    return Answer(
        format="GLPK solution",
        solution=Solution(status=status, x=x, y=None if kind == "mip" else rows.prices[kept]),
        objective=objective,
        places=np.concatenate([columns.places, rows.places[kept]]) if kind == "bas" else None,
        absolute_rounding=_ROUNDING,
        notes=notes,
    )


def _comments(lines: Cursor) -> str:
    comments = []
    while lines.ahead.startswith("c"):
        comments.append(lines.take("a comment"))
    return "\n".join(comments)


def _summary(lines: Cursor) -> tuple[str, int, int, str, float]:
    fields = (line := lines.take("the line that starts with 's'")).split()
    if len(fields) < 2 or fields[0] != "s" or len(fields) != lines.one_of(fields[1], _FIELDS)[0]:
        raise lines.error(f"expected 's', the kind, the sizes and the status, not {quoted(line)}")
    _, kind, m, n, *state, objective = fields
    return kind, lines.whole(m), lines.whole(n), "".join(state), lines.real(objective)


def _entries(lines: Cursor, letter: str, count: int, kind: str) -> _Entries:
    places, values, prices = [], [], []
    for k in range(1, count + 1):
        wanted = f"the line '{letter} {k}'"
        fields = (line := lines.take(wanted)).split()
        if fields[:2] != [letter, str(k)] or len(fields) != _FIELDS[kind][1]:
            raise lines.error(f"expected {wanted} with its values, not {quoted(line)}")
        places.append(lines.one_of(fields.pop(2), _PLACES) if kind == "bas" else Place.BASIC)
        values.append(lines.real(fields[2]))
        prices.append(0.0 if kind == "mip" else lines.real(fields[3]))
    return _Entries(np.array(places, dtype=np.int8), np.array(values), np.array(prices))


def _check_comments(comments: str, problem: Problem, m: int, source: str) -> None:
    """Without names, only these tell two models of one shape apart."""
    count = re.search(r"^c Non-zeros: +(\d+)$", comments, re.MULTILINE)
    if count and m == problem.A.shape[0] and count[1] != str(problem.A.nnz):
        counts = f"{count[1]} in the answer and {problem.A.nnz} in the model"
        raise another_model(source, f"the nonzeros number {counts}")
    if "(MAXimum)" in comments and not problem.maximize:
        raise InputError(f"{source}: GLPK maximised, and the model minimises; use --maximize")
    if "(MINimum)" in comments and problem.maximize:
        raise InputError(f"{source}: GLPK minimised, and the model maximises; use glpsol --max")


def _model_rows(problem: Problem, rows: _Entries, x: Vector, source: str) -> Mask:
    """Which of the file's rows are the model's.

    GLPK may count the objective and other N rows, wherever they stand. Those are basic and have no
    price, and the rest must show the activities of the model's rows in order.
    """
    count, m = len(rows.values), problem.A.shape[0]
    kept, surplus = np.ones(count, dtype=bool), count - m
    if 0 < surplus <= _MOST_FREE_ROWS:
        may_go = ((rows.places == Place.BASIC) & (rows.prices == 0)).tolist()
        with np.errstate(all="ignore"):
            activity, allowed = problem.A @ x, _SAME_ACTIVITY * (1 + abs(problem.A) @ abs(x))
            fits = [abs(rows.values[d : d + m] - activity) <= allowed for d in range(surplus + 1)]
        ways: dict[int, list[int]] = {0: []}  # a way to drop each number of rows so far
        for k in range(count):
            dropping = {d + 1: [*way, k] for d, way in ways.items() if may_go[k] and d < surplus}
            ways = dropping | {d: way for d, way in ways.items() if k - d < m and fits[d][k - d]}
        kept[ways.get(surplus, [])] = False
    Names(problem, "row", source).check_count(int(kept.sum()))
    return kept


def _with_our_constant(
    objective: float, problem: Problem, x: Vector
) -> tuple[float, tuple[str, ...]]:
    """GLPK reads the constant of an MPS objective with the other sign, which changes no point."""
    with np.errstate(all="ignore"):
        ours, mended = problem.objective(x), objective + 2 * problem.offset
    if math.isfinite(ours) and abs(mended - ours) < abs(objective - ours):
        return mended, (f"GLPK gives the constant the other sign, and so wrote {objective:.10g}",)
    return objective, ()
