"""The judgement of an answer, for a person and as JSON."""

import json

from pfmtrlp_cli.api.verifying import Verification
from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.run import finite
from pfmtrlp_cli.model.evidence import printed
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.report.solution import shortened

_JUDGED = {
    "values": "the file's x and y",
    "basis": "the basis, with x and y computed from it",
    "point": "x alone",
    "certificate": "the claim, by its certificate",
}


def describe(problem: Problem, found: Verification) -> str:
    m, n = problem.A.shape
    facts = [
        ("Problem", f"{problem.name}: {m} rows, {n} columns, {problem.A.nnz} nonzeros"),
        ("Answer", found.format),
        ("Judged", _JUDGED[found.judged]),
        ("Status", f"{found.status} ({printed(found.evidence)})"),
        *(("Reason", reason) for reason in found.faults or found.doubts),
        ("Objective", _number(found.objective, ".12g")),
        ("Exactly", shortened(found.objective_exact)),
        ("KKTError", _number(found.kkt_error, ".2E")),
        ("Gap", _number(found.gap, ".2E")),
        ("Shift", _number(found.shift or None, ".2E")),
        *(("Note", note) for note in found.notes),
    ]
    return "\n".join(f"{key:<10} {printable(text)}" for key, text in facts if text)


def to_json(problem: Problem, found: Verification) -> str:
    record = {"problem": problem.name} | {
        key: finite(value) if isinstance(value, float) else value
        for key, value in vars(found).items()
        if key not in ("x", "y")
    }
    record["warnings"] = problem.warnings + found.warnings
    return json.dumps(record, indent=1, allow_nan=False)


def _number(value: float | None, style: str) -> str | None:
    return None if value is None else format(value, style)
