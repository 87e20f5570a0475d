"""The judge of an answer with readings: only they have moved, and by the least χ²."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.farkas import farkas_terms
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.model.settings import ANY_SHIFT
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.model.units import natural_units
from pfmtrlp_cli.verify.certificates import judge_farkas
from pfmtrlp_cli.verify.limits import NEAR_ENOUGH, REACH, TOLERANCE
from pfmtrlp_cli.verify.verdict import Verdict, judged, verify, verify_point


@np.errstate(all="ignore")
def verify_readings(readings: Readings, solution: Solution) -> Verdict:
    problem, x, shift = readings.problem, solution.x, solution.shift
    is_refused = solution.status is Status.INFEASIBLE
    if is_refused and shift is None:
        return verify(readings.exact_part, solution, ANY_SHIFT)

    if is_refused and shift is not None:
        no_point = Verdict(("no point meets the repaired readings",))
        verdict = no_point if x is None else verify_point(problem, x, shift)
        distance = float(np.linalg.norm(shift))
        verdict = replace(verdict, objective=None, shift=largest(shift), distance=distance)
    else:
        verdict = judged(problem, solution, ANY_SHIFT, with_repair=False)
    sigmas, least = readings.in_sigmas(shift), _least_chi_square(readings, solution)
    chi_square, faults = float(sigmas @ sigmas), list(verdict.faults)
    if shift is not None and shift[readings.row_sigma == 0].any():
        faults.append("an exact row has moved")
    if not abs(chi_square - least) <= TOLERANCE * (1 + least):
        faults.append(f"χ² is {chi_square:.8g}, but only proven to be at least {least:.8g}")
    if (largest(sigmas) > readings.max_sigmas) != is_refused:
        faults.append(f"the status does not suit a shift of {largest(sigmas):.3g} sigmas")
    return replace(
        verdict,
        faults=tuple(faults),
        doubts=verdict.doubts + _doubts(readings, solution.farkas, chi_square),
        warnings=(),
        chi_square_lower_bound=least,
    )


def _doubts(readings: Readings, y: Vector | None, chi_square: float) -> tuple[str, ...]:
    if not chi_square:
        return ()
    if y is None:
        return ("no Farkas vector shows that the readings must move",)
    proof = judge_farkas(readings.problem, y, readings.row_sigma)
    if proof.flaw or chi_square**0.5 <= NEAR_ENOUGH * proof.bound:
        return (proof.flaw,) if proof.flaw else ()
    return ("the readings have moved further than they are shown to need",)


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
    reach = REACH * size * units
    margin = weights @ np.clip(bounds - values, -reach, reach) - y @ shift
    return float(margin / np.linalg.norm(readings.row_sigma * y)) ** 2 if margin > 0 else 0.0
