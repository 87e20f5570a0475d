"""The judge of an answer with readings: only they have moved, and by the least χ²."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.certificates import farkas_terms
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.model.settings import ANY_SHIFT
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.model.units import natural_units
from pfmtrlp_cli.model.verifier import TOLERANCE, Tests, Verdict, is_feasible, verify

# Where a multiplier has the wrong sign by rounding error, or weighs a bound such as 1e15, the
# proof covers all points within this many times the size of the solution.
_REACH = 10.0


def verify_readings(readings: Readings, solution: Solution) -> Verdict:
    problem, shift = readings.problem, solution.shift
    if solution.status is Status.INFEASIBLE and shift is None:
        return verify(readings.exact_part, solution, ANY_SHIFT)

    sigmas, limit = readings.in_sigmas(shift), readings.max_sigmas
    chi_square = float(sigmas @ sigmas)
    is_refused = solution.status is Status.INFEASIBLE
    with np.errstate(all="ignore"):
        least = _least_chi_square(readings, solution)
        tests: Tests = {
            "an exact row has moved": shift is None or not shift[readings.row_sigma == 0].any(),
            f"χ² is {chi_square:.8g}, but only proven to be at least {least:.8g}": (
                abs(chi_square - least) <= TOLERANCE * (1 + least)
            ),
            f"the status does not suit a shift of {largest(sigmas):.3g} sigmas": (
                (largest(sigmas) > limit) == is_refused
            ),
        }
        if is_refused and shift is not None:
            tests["no point meets the repaired readings"] = is_feasible(problem, solution)
            verdict = Verdict((), shift=largest(shift), distance=float(np.linalg.norm(shift)))
        else:
            verdict = verify(problem, replace(solution, repair_certificate=None), ANY_SHIFT)
    faults = verdict.faults + tuple(fault for fault, passed in tests.items() if not passed)
    return replace(verdict, faults=faults, warnings=(), chi_square_lower_bound=least)


def _least_chi_square(readings: Readings, solution: Solution) -> float:
    """The dual bound. Every shift s that fits has −yᵀs ≥ margin, so χ² ≥ (margin / ‖σ∘y‖)²."""
    x, y, shift = solution.x, solution.farkas, solution.shift
    if x is None or y is None or shift is None:
        return 0.0
    problem = readings.problem
    weights, bounds = farkas_terms(problem, y)
    bounds[: len(shift)] += shift
    values: Vector = np.concatenate([problem.A @ x, x])
    units = np.concatenate(natural_units(problem.A))
    size = max(largest(values / units), largest(readings.row_sigma / units[: len(shift)]))
    reach = _REACH * size * units
    margin = weights @ np.clip(bounds - values, -reach, reach) - y @ shift
    return float(margin / np.linalg.norm(readings.row_sigma * y)) ** 2 if margin > 0 else 0.0
