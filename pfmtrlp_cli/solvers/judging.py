"""Judging an answer that was found elsewhere: its numbers, its basis, or a point alone."""

from dataclasses import dataclass, replace

import numpy as np

from pfmtrlp_cli.base.errors import quoted
from pfmtrlp_cli.core.lp import Place
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.vertex.equations import SingularError
from pfmtrlp_cli.core.vertex.rounding import Rounding
from pfmtrlp_cli.core.vertex.vertex import Vertex
from pfmtrlp_cli.core.watch import Watch
from pfmtrlp_cli.formats.answers.answer import Answer
from pfmtrlp_cli.model.arrays import Places, Vector, largest
from pfmtrlp_cli.model.evidence import Evidence, printed
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.proving import confirmed
from pfmtrlp_cli.solvers.unrounding import unrounded
from pfmtrlp_cli.verify.verdict import Verdict, verify, verify_point

FEASIBLE = "feasible"
"""The status of values without prices. It is no `Status`, so that no solver can return it."""

# A solver's own sum for its objective is this near to cᵀx, beside the terms.
_SAME_OBJECTIVE = 1e-9
# A file's numbers are those that they stand for within a solver's usual tolerance.
_SAME_VALUE = 1e-6
_NO_PRICES = "values without prices show feasibility only, and nothing about optimality"
_UNROUNDED = "the numbers fail as printed, and pass once the digits lost in printing are restored"
_NO_CERTIFICATE = "the answer claims '{}' and holds no certificate, so nothing can be checked"


@dataclass(frozen=True, eq=False)
class Judgement:
    solution: Solution
    """What was judged. Its x and y may come from the answer's basis."""
    verdict: Verdict
    judged: str
    """`values`, `basis`, `point` or `certificate`."""
    notes: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        return FEASIBLE if self.judged == "point" else self.solution.status


def judge(problem: Problem, answer: Answer, settings: Settings) -> Judgement:
    """The numbers as written. Where rounding has cost them a grade, what they were rounded from."""
    found = _as_written(problem, answer, settings)
    is_precise = found.judged == "values" and found.verdict.evidence is Evidence.PRECISE
    if answer.places is not None and answer.solution.status is Status.OPTIMAL and not is_precise:
        found = _better_of(found, _of_basis(problem, answer.places, settings), problem, answer)
    if answer.relative_rounding and not found.verdict.verified:
        found = _with_lost_digits(problem, answer, settings) or found
    if fault := _false_objective(problem, answer):
        found = replace(
            found, verdict=replace(found.verdict, faults=(*found.verdict.faults, fault))
        )
    hint = (answer.hint,) if answer.hint and not found.verdict.verified else ()
    solution = replace(found.solution, iterations=answer.solution.iterations)
    return replace(found, solution=solution, notes=found.notes + answer.notes + hint)


def with_proof(problem: Problem, found: Judgement, settings: Settings) -> Judgement:
    """With the grade `exact` if fractions confirm the answer, and otherwise with the reason."""
    if found.judged == "point":
        warnings = *found.verdict.warnings, "no exact proof, because the answer has no prices"
        return replace(found, verdict=replace(found.verdict, warnings=warnings))
    solution, verdict = confirmed(
        problem, replace(found.solution, stages=()), found.verdict, settings
    )
    by_highs = any(stage.by == "highs" for stage in solution.stages)
    notes = found.notes + ("HiGHS found the basis that the proof started from",) * by_highs
    return replace(found, verdict=verdict, notes=notes)


def _as_written(problem: Problem, answer: Answer, settings: Settings) -> Judgement:
    solution = answer.solution
    if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        if solution.certificate is None:
            fault = _NO_CERTIFICATE.format(solution.status)
            return Judgement(solution, Verdict((fault,)), "certificate")
        return Judgement(solution, verify(problem, solution, settings), "certificate")
    if solution.x is None or solution.y is not None:
        verdict = verify(problem, solution, settings)
        return Judgement(solution, verdict, "values", (solution.message,) * bool(solution.message))
    # Without prices and a Farkas vector, nothing shows that b had to move.
    return Judgement(solution, verify_point(problem, solution.x), "point", (_NO_PRICES,))


def _with_lost_digits(problem: Problem, answer: Answer, settings: Settings) -> Judgement | None:
    """None unless numbers that the file cannot tell from its own have evidence."""
    solution = unrounded(problem, answer.solution, answer.relative_rounding)
    found = _as_written(problem, replace(answer, solution=solution), settings)
    if not found.verdict.verified or _stray_number(problem, answer, solution):
        return None
    return replace(found, notes=(*found.notes, _UNROUNDED))


def _of_basis(problem: Problem, places: Places, settings: Settings) -> Judgement:
    def failed(fault: str) -> Judgement:
        return Judgement(Solution(status=Status.OPTIMAL), Verdict((fault,)), "basis")

    m, basics = problem.A.shape[0], np.count_nonzero(places == Place.BASIC)
    if problem.has_crossed_bounds:
        return failed(problem.crossing)
    if basics != m:
        return failed(f"the basis has {basics} members, and the model has {m} rows")
    scaled = Scaled(problem)
    if (vertex := _vertex(scaled, places)) is None:
        return failed("the basis is singular")
    x, y, basic = vertex.in_users_units()
    solution = Solution(status=Status.OPTIMAL, x=x, y=y, basis=basic)
    # A basis may be optimal only to its solver's tolerance, with values just beyond their bounds.
    if not (verdict := verify(problem, solution, settings)).verified:
        solution = replace(solution, x=(vertex.values * scaled.units)[: len(x)], basis=None)
        verdict = verify(problem, solution, settings)
    return Judgement(solution, verdict, "basis")


def _vertex(scaled: Scaled, places: Places) -> Vertex | None:
    rounding, is_open = Rounding(scaled), places == Place.AT_ZERO
    is_open[: scaled.lp.n] = False
    try:
        vertex = Vertex(scaled.lp, places, rounding, Watch())
        if is_open.any():
            sides = np.where(vertex.reduced_costs < 0, Place.AT_UPPER, Place.AT_LOWER)
            places = np.where(is_open, sides, places).astype(np.int8)
            vertex = Vertex(scaled.lp, places, rounding, Watch())
    except SingularError:
        return None
    return None if vertex.replaced else vertex


def _better_of(written: Judgement, basis: Judgement, problem: Problem, answer: Answer) -> Judgement:
    if answer.solution.x is None:
        return basis
    if not basis.verdict.verified:
        note = f"the file's basis does no better: {basis.verdict.faults[0]}"
    elif stray := _stray_number(problem, answer, basis.solution):
        note = f"the file's basis is not that of its numbers: {stray}"
    elif written.judged == "values" and written.verdict.evidence is basis.verdict.evidence:
        return written
    else:
        grade = printed(written.verdict.evidence)
        return replace(
            basis, notes=(f"the numbers as written agree with it, and alone are {grade}",)
        )
    return replace(written, notes=(*written.notes, note))


@np.errstate(all="ignore")
def _stray_number(problem: Problem, answer: Answer, precise: Solution) -> str:
    """The first number that is not that of `precise`, in words. Empty if there is none."""
    for label, names, written, true in (
        ("the value of column", problem.column_names, answer.solution.x, precise.x),
        ("the price of row", problem.row_names, answer.solution.y, precise.y),
    ):
        if written is None or true is None:
            continue
        allowed = (_SAME_VALUE + answer.relative_rounding) * abs(true) + answer.absolute_rounding
        allowed += _SAME_VALUE * min(1.0, largest(true))
        for k in np.flatnonzero(~(abs(written - true) <= allowed)):
            return f"{label} {quoted(names[k])} is {written[k]:.10g}, not {true[k]:.10g}"
    return _stray_objective(problem, answer, precise)


def _stray_objective(problem: Problem, answer: Answer, precise: Solution) -> str:
    """A large cost can make much of a value that is nearly right."""
    if answer.solution.x is None or precise.x is None:
        return ""
    written, true = problem.objective(answer.solution.x), problem.objective(precise.x)
    if abs(written - true) <= _SAME_VALUE * abs(true) + _rounding(problem, answer, precise.x):
        return ""
    return f"the objective is {written:.10g}, not {true:.10g}"


@np.errstate(all="ignore")
def _false_objective(problem: Problem, answer: Answer) -> str:
    x, claimed = answer.solution.x, answer.objective
    if x is None or claimed is None or not answer.solution.status.is_solved:
        return ""
    if abs(claimed - (found := problem.objective(x))) <= _rounding(problem, answer, x):
        return ""
    return f"the answer claims the objective {claimed:.12g}, and its x gives {found:.12g}"


def _rounding(problem: Problem, answer: Answer, x: Vector) -> float:
    """How far summing and printing may have moved the objective at x."""
    costs = abs(problem.c)
    allowed = (_SAME_OBJECTIVE + answer.relative_rounding) * (costs @ abs(x) + abs(problem.offset))
    return float(allowed + answer.absolute_rounding * (1 + costs.sum()))
