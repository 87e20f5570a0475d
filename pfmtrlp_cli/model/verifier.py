"""The one judge of every solver's answer. The solver's own word never counts."""

from dataclasses import dataclass, replace

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.certificates import least_distance, proves_unbounded
from pfmtrlp_cli.model.dust import drop_dust, dust_warning
from pfmtrlp_cli.model.optimality import Optimality, measure
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.shift_size import LARGE_SHIFT, large_shift, relative_shift
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.model.vertex import VERTEX_TOLERANCE, vertex_errors

# The paper's tolerance: on KKTError as it stands, and on residuals beside b and c.
TOLERANCE = 1e-6
# The gap sums n products, so it gets one digit more than each of them.
OBJECTIVE_TOLERANCE = 1e-5

Tests = dict[str, bool]
"""Each possible fault, and whether the answer is free of it. Written so that NaN fails."""


@dataclass(frozen=True)
class Verdict:
    """The measures of an answer, None where there is no point, and why it fails, if it does."""

    faults: tuple[str, ...]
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

    @property
    def verified(self) -> bool:
        return not self.faults


def verify(
    problem: Problem, solution: Solution, settings: Settings, optimum: float | None = None
) -> Verdict:
    """Judge `solution`. `optimum` is the known optimal value, if there is one."""
    verdict = _verdict(problem, solution, settings, optimum)
    if not verdict.verified or (meant := drop_dust(problem)) is problem:
        return verdict
    if _verdict(meant, replace(solution, basis=None), settings, optimum).verified:
        return verdict
    return replace(verdict, warnings=(*verdict.warnings, dust_warning(problem, meant)))


def _verdict(
    problem: Problem, solution: Solution, settings: Settings, optimum: float | None
) -> Verdict:
    with np.errstate(all="ignore"):  # a diverged solver returns overflowing numbers
        errors = _errors(problem, solution)
        verdict = _measures(problem, solution, errors)
        if solution.status is Status.INFEASIBLE:
            tests = _infeasible_tests(problem, solution, verdict)
        elif solution.status is Status.UNBOUNDED:
            tests = _unbounded_tests(problem, solution) | _shift_tests(verdict, settings)
        else:
            tests = _optimal_tests(problem, solution, errors) | _shift_tests(verdict, settings)
    if solution.repair_certificate is not None:
        least, distance = verdict.distance_lower_bound, verdict.distance or 0.0
        tests["the Farkas vector proves nothing"] = least is not None
        tests["the shift is less than its own lower bound"] = distance >= (least or 0.0) / 2
    if optimum is not None:
        miss = np.inf if verdict.objective is None else abs(verdict.objective - optimum)
        allowed = OBJECTIVE_TOLERANCE * (1 + abs(optimum))
        tests[f"the objective is not the known optimum {optimum:.10g}"] = miss <= allowed
    tests[f"the status {solution.status} is not an answer"] = solution.status.is_answer

    faults = tuple(fault for fault, passed in tests.items() if not passed)
    if faults:
        return replace(verdict, faults=faults)
    if solution.status is not Status.INFEASIBLE and verdict.relative_shift > LARGE_SHIFT:
        return replace(verdict, warnings=(large_shift(verdict.relative_shift),))
    return verdict


def _errors(problem: Problem, solution: Solution) -> Optimality | None:
    """None for a claim of infeasible or unbounded, and where x or y is missing."""
    x, y = solution.x, solution.y
    if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED) or x is None or y is None:
        return None
    return measure(problem, x, y, solution.shift, is_vertex=solution.basis is not None)


def _measures(problem: Problem, solution: Solution, errors: Optimality | None) -> Verdict:
    x, shift, farkas = solution.x, solution.shift, solution.farkas
    objective = kkt_error = gap = size = distance = None
    if x is not None and errors is not None:
        objective, kkt_error, gap = problem.objective(x), errors.kkt_error, errors.gap
        size = distance = 0.0
    least = None if farkas is None else least_distance(problem, farkas) or None
    share = 0.0
    if shift is not None:
        size, distance = largest(shift), float(np.linalg.norm(shift))
        share = relative_shift(problem, shift, x, farkas)
    return Verdict((), objective, kkt_error, gap, size, distance, least, share)


def _optimal_tests(problem: Problem, solution: Solution, errors: Optimality | None) -> Tests:
    if solution.x is None:
        return {"the solver returned no point": False}
    if errors is None:
        return {"the solver returned x without y, which proves nothing": False}
    return {
        "the bounds cross": not problem.has_crossed_bounds,
        f"a row or bound is violated by {errors.primal_error:.1e}, relatively": (
            errors.primal_error <= TOLERANCE
        ),
        f"a dual residual is {errors.dual_error:.1e}, relatively": errors.dual_error <= TOLERANCE,
        f"the primal and dual objectives differ by {errors.objective_error:.1e}, relatively": (
            errors.objective_error <= OBJECTIVE_TOLERANCE or errors.kkt_error <= TOLERANCE
        ),
    } | _vertex_tests(problem, solution, solution.x, solution.y)


def _vertex_tests(problem: Problem, solution: Solution, x: Vector, y: Vector | None) -> Tests:
    if solution.basis is None:
        return {}
    primal, dual = vertex_errors(problem, x, y, solution.shift)
    return {
        f"the vertex misses a row or bound by {primal:.1e} of its terms": (
            primal <= VERTEX_TOLERANCE
        ),
        f"a multiplier of the vertex is wrong by {dual:.1e} of its terms": dual <= VERTEX_TOLERANCE,
    }


def _infeasible_tests(problem: Problem, solution: Solution, verdict: Verdict) -> Tests:
    if solution.certificate is None:
        return {"the solver gave no certificate": False}
    is_proven = verdict.distance_lower_bound is not None or problem.has_crossed_bounds
    return {"the Farkas vector proves nothing": is_proven}


def _unbounded_tests(problem: Problem, solution: Solution) -> Tests:
    if solution.certificate is None:
        return {"the solver gave no certificate": False}
    return {
        "the ray proves nothing": proves_unbounded(problem, solution.certificate),
        "the ray does not start from a feasible point": is_feasible(problem, solution),
    }


def is_feasible(problem: Problem, solution: Solution) -> bool:
    """Whether the solution's x meets the rows, with their shift, and the bounds."""
    x, no_prices = solution.x, np.zeros(problem.A.shape[0])
    return (
        x is not None
        and not problem.has_crossed_bounds
        and measure(problem, x, no_prices, solution.shift).primal_error <= TOLERANCE
        and all(_vertex_tests(problem, solution, x, None).values())
    )


def _shift_tests(verdict: Verdict, settings: Settings) -> Tests:
    shift, share = verdict.shift, verdict.relative_shift
    if shift is None or shift == share == 0:
        return {}
    return {
        f"the shift {shift:.1e} exceeds {settings.max_shift:g}": shift <= settings.max_shift,
        large_shift(share): settings.allow_large_shift or not share > LARGE_SHIFT,
    }
