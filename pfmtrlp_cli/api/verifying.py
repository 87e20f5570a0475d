"""Judging any solver's answer from Python."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pfmtrlp_cli.api.solving import Result
from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.answers.answer import Answer
from pfmtrlp_cli.formats.answers.reader import read_answer
from pfmtrlp_cli.formats.reader import file_bytes
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.evidence import Evidence
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.judging import judge, with_proof


@dataclass(frozen=True, eq=False, kw_only=True)
class Verification:
    """What the verifier makes of an answer. What there is none of is None."""

    status: str
    """The claim that was judged: a `Status`, or `feasible` for values without prices."""
    verified: bool
    evidence: Evidence | None
    judged: str
    """`values`, `basis`, `point` or `certificate`."""
    objective: float | None
    objective_exact: str | None
    kkt_error: float | None
    gap: float | None
    shift: float | None
    faults: tuple[str, ...]
    """Why there is no evidence."""
    doubts: tuple[str, ...]
    """Why the grade is not `precise`."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    format: str
    claimed_objective: float | None
    iterations: int | None
    x: Vector | None
    y: Vector | None


def verify(
    problem: Problem,
    answer: str | os.PathLike[str] | Result | Solution,
    exact: bool = False,
    *,
    max_shift: float | None = None,
) -> Verification:
    """Judge a solver's file, a `Result` or a `Solution`. With `exact`, prove it in fractions.

    `max_shift` is how far a repair may have moved b, as in `solve`. Raises InputError if the answer
    cannot be read, or is for another model.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"verify takes a Problem, as from read(), not {type(problem).__name__}")
    settings = Settings().with_max_shift(max_shift)
    return verification(problem, _as_answer(answer, problem), settings, exact=exact)


def verification(
    problem: Problem, answer: Answer, settings: Settings, *, exact: bool
) -> Verification:
    found = judge(problem, answer, settings)
    if exact:
        found = with_proof(problem, found, settings)
    verdict = found.verdict
    return Verification(
        status=found.status,
        verified=verdict.verified,
        evidence=verdict.evidence,
        judged=found.judged,
        objective=verdict.objective,
        objective_exact=verdict.objective_exact,
        kkt_error=verdict.kkt_error,
        gap=verdict.gap,
        shift=verdict.shift,
        faults=verdict.faults,
        doubts=verdict.doubts,
        notes=found.notes,
        warnings=verdict.warnings,
        format=answer.format,
        claimed_objective=answer.objective,
        iterations=found.solution.iterations or None,
        x=found.solution.x,
        y=found.solution.y,
    )


def _as_answer(given: object, problem: Problem) -> Answer:
    if isinstance(given, str | os.PathLike):
        return read_answer(file_bytes(Path(given)), os.fspath(given), problem)
    if isinstance(given, Result):
        answer = Answer(format="Result", solution=_solution(given), objective=given.objective)
    elif isinstance(given, Solution):
        answer = Answer(format="Solution", solution=given)
    else:
        raise InputError(f"verify takes a path, a Result or a Solution, not {type(given).__name__}")
    if misshapen := answer.solution.misshapen(*problem.A.shape):
        raise InputError(f"{misshapen}; is this the answer to another model?")
    return answer


def _solution(result: Result) -> Solution:
    if result.readings:
        raise InputError("this Result answers the model with readings, which only solve judges")
    is_repair, basis = result.status not in (Status.INFEASIBLE, Status.UNBOUNDED), result.basis
    return Solution(
        status=result.status,
        x=result.x,
        y=result.y,
        shift=result.row_shift,
        certificate=None if is_repair else result.certificate,
        repair_certificate=result.certificate if is_repair else result.repair_certificate,
        basis=None if basis is None else np.array(basis.columns + basis.rows, dtype=str) == "basic",
        iterations=result.iterations,
        norm=result.norm,
    )
