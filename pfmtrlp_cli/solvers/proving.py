"""The grade `exact`: the prover proposes, and the checker decides."""

import time
from dataclasses import replace
from decimal import Context
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pfmtrlp_cli.base.clock import Timer
from pfmtrlp_cli.core.watch import OutOfTimeError
from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.evidence import Evidence
from pfmtrlp_cli.model.exact import Proof, Rationals, written
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.shift_size import LARGE_SHIFT, relative_shift
from pfmtrlp_cli.model.solution import Solution, Stage, Status
from pfmtrlp_cli.solvers.exact.effort import Effort
from pfmtrlp_cli.solvers.exact.prover import prove
from pfmtrlp_cli.verify.exact import Finding, check
from pfmtrlp_cli.verify.verdict import Verdict, verify

# Without a time limit, a proof gets this long. A few would take days.
DEFAULT_SECONDS = 60.0
# An answer has the proven objective if they agree to this share of it, or to the next of its terms.
_SAME_OBJECTIVE, _SAME_TERMS = 1e-9, 1e-13
# It has the proven shift if they agree to this share of the largest entry.
_SAME_SHIFT = 1e-6

Graded = tuple[Solution, Verdict]


class _Truth(NamedTuple):
    proof: Proof
    finding: Finding
    rounded: Solution


def proven(
    problem: Problem, solution: Solution, verdict: Verdict, settings: Settings, spent: float = 0.0
) -> Graded:
    """For a solve: the exact answer in place of this one, with a warning if they differ.

    `spent` seconds of the time limit are gone. Without a proof, a warning says why.
    """
    if not (solution.status.is_answer or solution.status is Status.STALLED):
        return solution, _unproven(verdict, f"the solver ended with {solution.status}")
    solution, truth = _sought(problem, solution, settings, spent)
    if isinstance(truth, str):
        return solution, _unproven(verdict, truth)
    exact, warnings = truth.rounded, []
    if exact.status is solution.status is Status.INFEASIBLE:  # the needed shift is still news
        exact = replace(solution, certificate=exact.certificate)
    if _kind(exact) != _kind(solution):
        warnings.append(f"the solver's answer was {_kind(solution)}, but {_in_words(truth)}")
    measured = verify(problem, exact, settings)
    if measured.faults and exact.farkas is None:  # a conflict in b may well be below rounding
        warnings.append(f"the proven answer does not survive rounding: {measured.faults[0]}")
    return exact, _with_proof(replace(measured, warnings=(*measured.warnings, *warnings)), truth)


def confirmed(problem: Problem, solution: Solution, verdict: Verdict, settings: Settings) -> Graded:
    """For another's answer, which only gains a stage. It must be precise, and be what is proven."""
    if not verdict.verified:
        return solution, _unproven(verdict, "the answer fails in floating point already")
    limits = settings if solution.shift is not None else replace(settings, max_shift=0.0)
    solution, truth = _sought(problem, solution, limits, 0.0)
    if isinstance(truth, str):
        return solution, _unproven(verdict, truth)
    if not _is_same(problem, solution, truth.rounded):
        return solution, _unproven(verdict, f"this is not the exact answer: {_in_words(truth)}")
    if verdict.evidence is Evidence.TOLERANCE:
        return solution, _unproven(verdict, f"the answer is not precise, though {_in_words(truth)}")
    return solution, _with_proof(verdict, truth)


def _sought(
    problem: Problem, solution: Solution, settings: Settings, spent: float
) -> tuple[Solution, _Truth | str]:
    """The solution with the stage that ran, and the truth or why there is none."""
    limit, timer = settings.time_limit, Timer(this_thread=True)
    effort = Effort(time.monotonic() + (DEFAULT_SECONDS if limit is None else limit - spent))
    truth: _Truth | str
    try:
        truth = _truth(problem, solution, settings, effort)
    except OutOfTimeError:
        truth = f"the time limit of {limit or DEFAULT_SECONDS:g} s was reached"
    except MemoryError:
        truth = "the fractions do not fit into memory"
    except OverflowError:
        truth = "the exact answer is beyond the range of floating point"
    outcome = "no proof" if isinstance(truth, str) else "done"
    stages = solution.stages
    if effort.has_used_highs:
        stages += (Stage("exact start", "highs", 0, 0.0, "done"),)
    stages += (Stage("exact", "pfmtrlp", effort.pivots, timer.seconds()[0], outcome),)
    if not isinstance(truth, str):
        truth = truth._replace(rounded=replace(truth.rounded, stages=stages))
    return replace(solution, stages=stages), truth


def _truth(
    problem: Problem, solution: Solution, settings: Settings, effort: Effort
) -> _Truth | str:
    proof = prove(problem, solution, effort, settings.max_shift)
    rounded = _rounded(problem, proof, solution)
    if rounded.shift is not None and not settings.allow_large_shift:
        with np.errstate(all="ignore"):
            share = relative_shift(problem, rounded.shift, rounded.x, rounded.farkas)
        if share > LARGE_SHIFT:
            proof = Proof(status=Status.INFEASIBLE, farkas=proof.farkas)
            rounded = replace(_rounded(problem, proof, solution), shift=rounded.shift)
    finding = check(problem, proof, settings.max_shift)
    if finding.faults:
        return f"the checker refused the proof: {'; '.join(finding.faults)}"
    float(finding.objective or 0)  # it may overflow
    return _Truth(proof, finding, rounded)


def _rounded(problem: Problem, proof: Proof, start: Solution) -> Solution:
    """The proof in doubles, with the counts of the solve that led to it."""
    is_infeasible, variables = proof.status is Status.INFEASIBLE, np.arange(sum(problem.A.shape))
    farkas = _direction(proof.farkas)
    return replace(
        start,
        status=proof.status,
        message=start.message if start.status is proof.status else "",
        x=_doubles(proof.x),
        y=_doubles(proof.y),
        shift=_doubles(proof.shift),
        certificate=farkas if is_infeasible else _direction(proof.ray),
        repair_certificate=None if is_infeasible else farkas,
        basis=None if proof.basic is None else np.isin(variables, proof.basic),
    )


def _doubles(vector: Rationals | None) -> Vector | None:
    if vector is None:
        return None
    return np.array([value / vector.denominator for value in vector.numerators], dtype=float)


def _direction(vector: Rationals | None) -> Vector | None:
    """With a largest entry of one."""
    if vector is None:
        return None
    return _doubles(Rationals(vector.numerators, max(map(abs, vector.numerators), default=0) or 1))


def _with_proof(verdict: Verdict, truth: _Truth) -> Verdict:
    verdict = replace(verdict, faults=(), doubts=(), is_proven=True)
    if (least := truth.finding.squared_distance_bound) is not None:
        verdict = replace(verdict, distance_lower_bound=_root(least))
    if (objective := truth.finding.objective) is None:
        return verdict
    return replace(verdict, objective=float(objective), objective_exact=written(objective))


def _unproven(verdict: Verdict, why: str) -> Verdict:
    return replace(verdict, warnings=(*verdict.warnings, f"no exact proof, because {why}"))


def _is_same(problem: Problem, answer: Solution, exact: Solution) -> bool:
    if _kind(answer) != _kind(exact):
        return False
    if exact.status is Status.INFEASIBLE:
        return True
    if exact.shift is not None and not (
        answer.shift is not None
        and largest(answer.shift - exact.shift) <= _SAME_SHIFT * largest(exact.shift)
    ):
        return False
    if exact.x is None or answer.x is None or exact.status is Status.UNBOUNDED:
        return exact.status is Status.UNBOUNDED
    optimum, terms = problem.objective(exact.x), float(np.abs(problem.c) @ np.abs(exact.x))
    allowed = max(_SAME_OBJECTIVE * abs(optimum), _SAME_TERMS * terms)
    return abs(problem.objective(answer.x) - optimum) <= allowed


def _kind(solution: Solution) -> str:
    has_moved = solution.shift is not None and solution.shift.any()
    is_after_repair = has_moved and solution.status is Status.UNBOUNDED
    return f"{solution.status}{' after a repair' * bool(is_after_repair)}"


def _in_words(truth: _Truth) -> str:
    least, objective = truth.finding.squared_distance_bound, truth.finding.objective
    facts = []
    if least is not None:
        facts.append(f"no x fits b, which must move by at least {_root(least):.1e}")
    elif truth.proof.status is Status.INFEASIBLE:
        facts.append("the bounds cross")
    if objective is not None:
        facts.append(f"the optimum is {float(objective):.15g}")
    elif truth.proof.status is Status.UNBOUNDED:
        facts.append("the objective is unbounded")
    return f"in fractions {', and then '.join(facts)}"


def _root(square: Fraction) -> float:
    """The square itself may be beyond the range of a double."""
    digits = Context(prec=20)
    return float(digits.sqrt(digits.divide(square.numerator, square.denominator)))
