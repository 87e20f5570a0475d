"""One solve, by name, as JSON or CSV."""

import json

from pfmtrlp_cli.bench.run import Run, finite
from pfmtrlp_cli.model import sensitivity
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.report.conflicts import conflicts_record
from pfmtrlp_cli.report.ranging import ranging_record, ranging_rows
from pfmtrlp_cli.report.readings import readings_record, readings_rows
from pfmtrlp_cli.report.spreadsheet import to_csv
from pfmtrlp_cli.solvers.attempt import Attempt


def solution_json(problem: Problem, attempt: Attempt, run: Run) -> str:
    record = {key: value for key, value in run.record().items() if key != "fingerprint"}
    record |= {"objective_exact": attempt.verdict.objective_exact}
    record |= {"crossover_note": attempt.solution.crossover_note}
    record |= _by_name(problem, attempt.solution)
    record |= {"basis": _basis(problem, attempt.solution)}
    record |= {"norm": attempt.solution.norm} | conflicts_record(attempt.conflicts)
    record |= ranging_record(problem, attempt.ranging)
    record |= {"warnings": problem.warnings + attempt.verdict.warnings}
    record |= readings_record(attempt) if attempt.has_readings else {}
    return json.dumps(record, indent=1, allow_nan=False) + "\n"


def solution_csv(problem: Problem, attempt: Attempt, run: Run) -> str:
    rows: list[tuple[str, str, float | str | None]] = [
        ("status", run.status, None),
        ("objective", "", run.objective),
    ]
    if attempt.verdict.objective_exact is not None:
        rows.append(("objective_exact", "", attempt.verdict.objective_exact))
    if attempt.solution.norm == 1:
        rows.append(("norm", "", 1))
    for kind, values in _by_name(problem, attempt.solution).items():
        rows += [(kind, name, value) for name, value in (values or {}).items()]
    for side, statuses in (_basis(problem, attempt.solution) or {}).items():
        rows += [(f"basic_{side[:-1]}", name, int(s == "basic")) for name, s in statuses.items()]
    if attempt.ranging is not None:
        rows += ranging_rows(problem, attempt.ranging)
    if diagnosis := attempt.solution.diagnosis:
        rows += readings_rows(diagnosis)
    # With the headings and itself. By this count, `verify` tells a file that is cut off.
    rows.insert(2, ("lines", "", len(rows) + 2))
    return to_csv(("kind", "name", "value"), rows)


def _by_name(problem: Problem, solution: Solution) -> dict[str, dict[str, float | None] | None]:
    def named(names: tuple[str, ...], values: Vector | None) -> dict[str, float | None] | None:
        if values is None:
            return None
        return dict(zip(names, map(finite, (values + 0.0).tolist()), strict=True))

    rows, columns = problem.row_names, problem.column_names
    shifts = named(rows, solution.shift) or {}
    unbounded = solution.status is Status.UNBOUNDED
    return {
        "x": named(columns, solution.x),
        "y": named(rows, solution.y),
        "row_shift": {name: value for name, value in shifts.items() if value != 0},
        "certificate": named(columns if unbounded else rows, solution.evidence),
        "repair_certificate": named(rows, solution.repair_certificate if unbounded else None),
        "row_activity": named(rows, sensitivity.row_activity(problem, solution)),
        "reduced_cost": named(columns, sensitivity.reduced_cost(problem, solution)),
    }


def _basis(problem: Problem, solution: Solution) -> dict[str, dict[str, str]] | None:
    if (basis := sensitivity.basis(problem, solution)) is None:
        return None
    return {
        "columns": dict(zip(problem.column_names, basis.columns, strict=True)),
        "rows": dict(zip(problem.row_names, basis.rows, strict=True)),
    }
