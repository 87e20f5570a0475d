"""The measures and the grade of an answer. The solver's own word never counts."""

from dataclasses import dataclass, replace

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.dust import drop_dust, dust_warning
from pfmtrlp_cli.model.evidence import Evidence
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.shift_size import LARGE_SHIFT, large_shift, relative_shift
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.verify.certificates import Certified, judge_farkas, judge_ray
from pfmtrlp_cli.verify.grading import Findings, is_in_last_digits
from pfmtrlp_cli.verify.limits import OBJECTIVE_TOLERANCE
from pfmtrlp_cli.verify.tolerance import measure


@dataclass(frozen=True)
class Verdict:
    """A measure is None where there is no point."""

    faults: tuple[str, ...]
    """Why there is no evidence."""
    objective: float | None = None
    kkt_error: float | None = None
    gap: float | None = None
    shift: float | None = None
    distance: float | None = None
    distance_lower_bound: float | None = None
    """No b̂ that fits is nearer to b than this, by the solution's Farkas vector."""
    relative_shift: float = 0.0
    """The shift beside the model's own numbers."""
    warnings: tuple[str, ...] = ()
    chi_square_lower_bound: float | None = None
    doubts: tuple[str, ...] = ()
    """Why the grade is not `precise`."""
    is_proven: bool = False
    """Whether a proof in fractions has passed its check."""
    objective_exact: str | None = None

    @property
    def evidence(self) -> Evidence | None:
        if self.faults:
            return None
        if self.is_proven:
            return Evidence.EXACT
        return Evidence.TOLERANCE if self.doubts else Evidence.PRECISE

    @property
    def verified(self) -> bool:
        """Whether there is evidence of any grade."""
        return not self.faults


def verify(
    problem: Problem, solution: Solution, settings: Settings, optimum: float | None = None
) -> Verdict:
    """Judge `solution`. `optimum` is the known optimal value, if there is one."""
    verdict = judged(problem, solution, settings, optimum)
    if not verdict.verified or (meant := drop_dust(problem)) is problem:
        return verdict
    if judged(meant, replace(solution, basis=None), settings, optimum).verified:
        return verdict
    return replace(verdict, warnings=(*verdict.warnings, dust_warning(problem, meant)))


def verify_point(problem: Problem, x: Vector, shift: Vector | None = None) -> Verdict:
    """Whether x is feasible for b + shift. That says nothing of its objective."""
    found, status = Findings(), Status.OPTIMAL if shift is None else Status.REPAIRED
    with np.errstate(all="ignore"):
        _add_point(found, problem, Solution(status=status, x=x, shift=shift))
        return Verdict(tuple(found.faults), problem.objective(x), doubts=tuple(found.doubts))


@np.errstate(all="ignore")  # a diverged solver returns overflowing numbers
def judged(
    problem: Problem,
    solution: Solution,
    settings: Settings,
    optimum: float | None = None,
    *,
    with_repair: bool = True,
) -> Verdict:
    """Without `with_repair`, the caller judges how far b has moved."""
    if misshapen := solution.misshapen(*problem.A.shape):
        return Verdict((misshapen,))
    found, status, farkas = Findings(), solution.status, solution.farkas
    proof = None if farkas is None or not with_repair else judge_farkas(problem, farkas)
    verdict = _shift_measures(problem, solution, proof)
    if status in (Status.INFEASIBLE, Status.UNBOUNDED) and solution.certificate is None:
        found.faults.append("the solver gave no certificate")
    elif status is Status.UNBOUNDED:
        assert solution.certificate is not None
        found.add_proof(judge_ray(problem, solution.certificate))
        _add_point(found, problem, solution)
    elif status is not Status.INFEASIBLE:
        verdict = _with_optimum(verdict, found, problem, solution)
    if proof is not None and not (status is Status.INFEASIBLE and problem.has_crossed_bounds):
        found.add_proof(proof)
    if status is not Status.INFEASIBLE and with_repair:
        found.add_repair(problem, solution, proof)
        _add_shift_limits(found, verdict, settings)
    if optimum is not None:
        miss = np.inf if verdict.objective is None else abs(verdict.objective - optimum)
        if not miss <= OBJECTIVE_TOLERANCE * (1 + abs(optimum)):
            found.faults.append(f"the objective is not the known optimum {optimum:.10g}")
    if not status.is_answer:
        found.faults.append(f"the status {status} is not an answer")

    is_large = status is not Status.INFEASIBLE and verdict.relative_shift > LARGE_SHIFT
    warnings = [large_shift(verdict.relative_shift)] if is_large and not found.faults else []
    if is_unbounded_after_repair(problem, solution):
        warnings.append(_only_after_repair(verdict))
    return replace(verdict, faults=(*found.faults,), doubts=(*found.doubts,), warnings=(*warnings,))


def is_unbounded_after_repair(problem: Problem, solution: Solution) -> bool:
    """Whether the ray starts from a point for a b that has moved by more than its rounding."""
    if solution.status is not Status.UNBOUNDED or solution.shift is None:
        return False
    return solution.farkas is not None or (
        bool(solution.shift.any()) and not is_in_last_digits(problem, solution)
    )


def _only_after_repair(verdict: Verdict) -> str:
    finding = "no x fits" if verdict.distance_lower_bound else "no x was found for"
    move = f"a repair that moves b by up to {verdict.shift:.2g}"
    return f"{finding} b as given; it is unbounded only after {move}"


def _shift_measures(problem: Problem, solution: Solution, proof: Certified | None) -> Verdict:
    least = float(proof.bound) if proof and proof.evidence else None
    if (shift := solution.shift) is None:
        return Verdict((), distance_lower_bound=least)
    return Verdict(
        (),
        shift=largest(shift),
        distance=float(np.linalg.norm(shift)),
        distance_lower_bound=least,
        relative_shift=relative_shift(problem, shift, solution.x, solution.farkas),
    )


def _with_optimum(
    verdict: Verdict, found: Findings, problem: Problem, solution: Solution
) -> Verdict:
    x, y = solution.x, solution.y
    if x is None or y is None:
        what = "no point" if x is None else "x without y, which proves nothing"
        found.faults.append(f"the solver returned {what}")
        return verdict
    errors = measure(problem, x, y, solution.shift)
    found.add_optimum(problem, solution, errors)
    return replace(
        verdict,
        objective=problem.objective(x),
        kkt_error=errors.kkt_error,
        gap=errors.gap,
        shift=verdict.shift or 0.0,
        distance=verdict.distance or 0.0,
    )


def _add_point(found: Findings, problem: Problem, solution: Solution) -> None:
    if solution.x is None:
        found.faults.append("the ray does not start from a feasible point")
    else:
        errors = measure(problem, solution.x, np.zeros(problem.A.shape[0]), solution.shift)
        found.add_point(problem, solution, errors)


def _add_shift_limits(found: Findings, verdict: Verdict, settings: Settings) -> None:
    if verdict.shift is not None and not verdict.shift <= settings.max_shift:
        found.faults.append(f"the shift {verdict.shift:.1e} exceeds {settings.max_shift:g}")
    if verdict.relative_shift > LARGE_SHIFT and not settings.allow_large_shift:
        found.faults.append(large_shift(verdict.relative_shift))
    if (verdict.distance or 0.0) < (verdict.distance_lower_bound or 0.0) / 2:
        found.faults.append("the shift is less than its own lower bound")
