"""The JSON and the CSV that `pfmtrlp solve --output` writes."""

import csv
import io
from dataclasses import replace
from typing import Any

import numpy as np

from pfmtrlp_cli.base.errors import InputError, quoted
from pfmtrlp_cli.formats.answers.answer import Answer
from pfmtrlp_cli.formats.answers.json_values import count_of, real_of
from pfmtrlp_cli.formats.answers.lines import as_real, require_last_newline
from pfmtrlp_cli.formats.answers.names import Names
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.arrays import Mask, Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Solution, Status

_CSV_HEADER = "kind", "name", "value"
_SIDES = {"basic_column": "columns", "basic_row": "rows"}
_PLACES = "basic", "lower", "upper", "fixed", "free", "nonbasic"


def read_json(record: dict[str, Any], source: str, problem: Problem) -> Answer:
    if "runs" in record:
        raise InputError(f"{source}: a benchmark's results hold no values; use 'solve --output'")
    if record.get("readings") or record.get("reading"):
        raise InputError(f"{source}: this answers the model with readings, which only solve judges")
    if "x" not in record and "status" not in record:
        raise InputError(f"{source}: this JSON is not an answer: it has no 'x' and no 'status'")
    columns, rows = Names.both(problem, source)

    def vector(key: str, names: Names, *, sparse: bool = False) -> Vector | None:
        if record.get(key) is None:
            return None
        entries = _by_name(record[key], key, source)
        numbers = [(name, real_of(v, f"{key} of {quoted(name)}", source)) for name, v in entries]
        return names.vector(numbers, sparse=sparse)

    status = _status(record.get("status", "optimal"), source)
    proof = vector("certificate", columns if status is Status.UNBOUNDED else rows)
    is_repair = status not in (Status.INFEASIBLE, Status.UNBOUNDED)
    solution = Solution(
        status=status,
        x=vector("x", columns),
        y=vector("y", rows),
        shift=vector("row_shift", rows, sparse=True) if record.get("row_shift") else None,
        certificate=None if is_repair else proof,
        repair_certificate=proof if is_repair else vector("repair_certificate", rows),
        basis=_basis(record.get("basis"), columns, rows, source),
        iterations=count_of(record.get("iterations")),
        norm=1 if count_of(record.get("norm")) == 1 else 2,
    )
    # These two follow from x and y, but a gap in them shows that the file is cut off.
    vector("row_activity", rows)
    vector("reduced_cost", columns)
    objective, noise = record.get("objective"), record.get("noise")
    hint = f"it was solved with --noise {noise} --seed {count_of(record.get('seed'))}"
    return Answer(
        format="pfmtrlp JSON",
        solution=solution,
        objective=None if objective in (None, "") else real_of(objective, "the objective", source),
        hint=hint if isinstance(noise, float) and noise else "",
    )


def read_csv(text: Text, problem: Problem) -> Answer:
    """It holds what the JSON holds, one value to a line."""
    require_last_newline(text)
    content = text.data.decode().lstrip()
    delimiter = max(",;\t", key=content.partition("\n")[0].count)
    reader = csv.reader(io.StringIO(content), delimiter=delimiter, strict=True)
    parts: dict[str, dict[str, str]] = {}
    try:
        header = [field.strip().lower() for field in next(reader)]
        if not set(header) >= set(_CSV_HEADER):
            raise text.error(1, f"expected the headings {', '.join(_CSV_HEADER)}")
        for fields in filter(lambda fields: "".join(fields).strip(), reader):
            if len(fields) < len(header) or "".join(fields[len(header) :]).strip():
                raise text.error(reader.line_num, f"expected {len(header)} fields, as in line 1")
            kind, name, value = (fields[header.index(key)].strip() for key in _CSV_HEADER)
            if name in parts.setdefault(kind, {}):
                raise text.error(reader.line_num, f"{quoted(f'{kind} {name}')} is given twice")
            parts[kind][name] = value
    except csv.Error as error:
        raise text.error(reader.line_num, f"{error}; is the file cut off?") from error
    _check_length(parts, text.source)
    answer = read_json(_record(parts, text.source, problem), text.source, problem)
    return replace(answer, format="pfmtrlp CSV")


def _check_length(parts: dict[str, dict[str, str]], source: str) -> None:
    """`solve` states it after the status and the objective. Another writer need not."""
    if parts.keys() <= {"status", "objective"}:
        raise InputError(f"{source}: the file ends before any vector; is it cut off?")
    found = 1 + sum(map(len, parts.values()))
    if found < (stated := count_of(parts.get("lines", {}).get(""))):
        raise InputError(f"{source}: the file has {found} of its {stated} lines; is it cut off?")


def _record(parts: dict[str, dict[str, str]], source: str, problem: Problem) -> dict[str, Any]:
    record: dict[str, Any] = dict(parts)
    record["status"] = "".join(parts.get("status", ["optimal"]))
    for key in "objective", "norm":
        record[key] = "".join(parts.get(key, {}).values())
    if "x" not in parts and _status(record["status"], source).is_solved and len(problem.c):
        raise InputError(f"{source}: the file ends before the values of x; is it cut off?")
    for key, size in zip("yx", problem.A.shape, strict=True):
        if not size:
            record.setdefault(key, {})
    if parts.keys() & _SIDES:
        words: dict[float | None, str] = {1: "basic", 0: "nonbasic"}
        record["basis"] = {
            side: {name: words.get(as_real(flag)) for name, flag in parts.get(kind, {}).items()}
            for kind, side in _SIDES.items()
        }
    return record


def _status(word: object, source: str) -> Status:
    if word == "feasible":
        return Status.OPTIMAL
    if word not in list(Status):
        raise InputError(f"{source}: the status {quoted(str(word))} is none of {', '.join(Status)}")
    return Status(str(word))


def _by_name(part: object, key: str, source: str) -> list[tuple[str, object]]:
    if not isinstance(part, dict):
        raise InputError(f"{source}: {quoted(key)} must be an object with an entry for each name")
    return list(part.items())


def _basis(part: object, columns: Names, rows: Names, source: str) -> Mask | None:
    if part is None:
        return None
    sides, flags = dict(_by_name(part, "basis", source)), []
    for key, names in ("columns", columns), ("rows", rows):
        entries = _by_name(sides.get(key), key, source)
        for name, word in entries:
            if word not in _PLACES:
                raise InputError(f"{source}: {quoted(name)} has no valid place in the basis")
        flags.append(names.vector([(name, word == "basic") for name, word in entries]))
    return np.concatenate(flags).astype(bool)
