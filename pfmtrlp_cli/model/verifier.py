"""The one judge of every solver's answer. The solver's own word never counts."""

from dataclasses import dataclass

import numpy as np

from pfmtrlp_cli.model.arrays import largest
from pfmtrlp_cli.model.certificates import proves_infeasible, proves_unbounded
from pfmtrlp_cli.model.optimality import measure
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Solution, Status

# The paper's tolerance: on KKTError as it stands, and on residuals relative to their terms.
TOLERANCE = 1e-6
# The gap sums n products, so it gets one digit more than each of them.
OBJECTIVE_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Verdict:
    """The measures of an answer, None where there is no point, and why it fails, if it does."""

    faults: tuple[str, ...]
    objective: float | None = None
    kkt_error: float | None = None
    gap: float | None = None
    shift: float | None = None
    distance: float | None = None

    @property
    def verified(self) -> bool:
        return not self.faults


def verify(
    problem: Problem, solution: Solution, max_shift: float, optimum: float | None = None
) -> Verdict:
    """Judge `solution`. `optimum` is the known optimal value, if there is one."""
    with np.errstate(all="ignore"):  # a diverged solver returns overflowing numbers
        if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            faults = _certificate_faults(problem, solution, max_shift)
            if optimum is not None:
                faults.append(f"the problem has the known optimum {optimum:.10g}")
            if solution.shift is None:
                return Verdict(tuple(faults))
            distance = float(np.linalg.norm(solution.shift))
            return Verdict(tuple(faults), shift=largest(solution.shift), distance=distance)
        return _verify_point(problem, solution, max_shift, optimum)


def _verify_point(
    problem: Problem, solution: Solution, max_shift: float, optimum: float | None
) -> Verdict:
    if solution.x is None:
        return Verdict(("the solver returned no point",))
    if solution.y is None:
        return Verdict(("the solver returned x without y, which proves nothing",))
    shift = np.zeros_like(solution.y) if solution.shift is None else solution.shift
    errors = measure(problem, solution.x, solution.y, shift)
    objective = problem.objective(solution.x)
    # Every test is written so that NaN fails it.
    tests = {
        "the bounds cross": not problem.has_crossed_bounds,
        f"a row or bound is violated by {errors.primal_error:.1e}, relatively": (
            errors.primal_error <= TOLERANCE
        ),
        f"a dual residual is {errors.dual_error:.1e}, relatively": errors.dual_error <= TOLERANCE,
        f"the primal and dual objectives differ by {errors.objective_error:.1e}, relatively": (
            errors.objective_error <= OBJECTIVE_TOLERANCE or errors.kkt_error <= TOLERANCE
        ),
        f"the shift {largest(shift):.1e} exceeds {max_shift:g}": largest(shift) <= max_shift,
    }
    if optimum is not None:
        tests[f"the objective is not the known optimum {optimum:.10g}"] = abs(
            objective - optimum
        ) <= OBJECTIVE_TOLERANCE * (1 + abs(optimum))
    return Verdict(
        faults=tuple(fault for fault, passed in tests.items() if not passed),
        objective=objective,
        kkt_error=errors.kkt_error,
        gap=errors.gap,
        shift=largest(shift),
        distance=float(np.linalg.norm(shift)),
    )


def _certificate_faults(problem: Problem, solution: Solution, max_shift: float) -> list[str]:
    if solution.certificate is None:
        return ["the solver gave no certificate"]
    if solution.status is Status.INFEASIBLE:
        holds = proves_infeasible(problem, solution.certificate)
        return [] if holds else ["the Farkas vector proves nothing"]

    faults = [] if proves_unbounded(problem, solution.certificate) else ["the ray proves nothing"]
    no_prices = np.zeros(problem.A.shape[0])
    shift = no_prices if solution.shift is None else solution.shift
    if (
        solution.x is None
        or problem.has_crossed_bounds
        or not largest(shift) <= max_shift
        or not measure(problem, solution.x, no_prices, shift).primal_error <= TOLERANCE
    ):
        faults.append("the ray does not start from a feasible point")
    return faults
