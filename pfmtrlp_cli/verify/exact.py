"""The check of a proof in fractions. It has no tolerance, and shares no code with the prover.

A vector comes as numerators over a denominator. Sums run over the numerators and divide last.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from pfmtrlp_cli.model.exact import Bound, ExactProblem, Proof, Rationals, decimal
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Status

# A repair may be this many times as long as its Farkas vector shows that it must be.
_LONGEST_REPAIR = Fraction(107, 100)
_ZERO = Fraction(0)


@dataclass(frozen=True)
class Finding:
    """The proof holds if there are no faults."""

    faults: tuple[str, ...]
    objective: Fraction | None = None
    """The optimum, in the problem's own sense and with its constant."""
    squared_distance_bound: Fraction | None = None
    """No b̂ that fits has a smaller ‖b̂ − b‖₂²."""


def check(problem: Problem, proof: Proof, max_shift: float = 0.0) -> Finding:
    lp = ExactProblem.of(problem)
    if faults := tuple(_faults_of_form(lp, proof)):
        return Finding(faults)
    if problem.has_crossed_bounds:
        return Finding(() if proof.status is Status.INFEASIBLE else ("the bounds cross",))
    least = None if proof.farkas is None else _squared_distance_bound(lp, proof.farkas)
    if proof.farkas is not None and least is None:
        return Finding(("the Farkas vector proves nothing",))
    if proof.x is None:
        return Finding((), None, least)

    tests: dict[str, bool] = {}
    objective = None
    if proof.shift is not None and least is not None:
        tests |= _shift_tests(proof.shift, least, decimal(max_shift))
        lp = _shifted(lp, proof.shift)
    tests["the point violates a row or a bound"] = _is_within(lp, proof.x, lp.lower, lp.upper)
    if proof.ray is not None:
        tests |= _ray_tests(lp, proof.ray)
    if proof.y is not None:
        cost = _cost(lp, proof.x)
        tests["the prices do not prove the objective"] = _dual_bound(lp, proof.y) == lp.sense * cost
        objective = cost + lp.offset
    faults = tuple(fault for fault, passed in tests.items() if not passed)
    return Finding(faults) if faults else Finding((), objective, least)


def _faults_of_form(lp: ExactProblem, proof: Proof) -> Iterator[str]:
    """Each status has its own vectors, and no others."""
    m, n = lp.rows, len(lp.columns)
    repair = {"shift": m, "farkas": m}
    sizes = {
        Status.OPTIMAL: {"x": n, "y": m},
        Status.REPAIRED: {"x": n, "y": m} | repair,
        Status.INFEASIBLE: {"farkas": m},
        Status.UNBOUNDED: {"x": n, "ray": n} | ({} if proof.shift is None else repair),
    }.get(proof.status)
    if sizes is None:
        yield f"the status {proof.status} is not an answer"
        return
    for name in ("x", "y", "shift", "farkas", "ray"):
        vector: Rationals | None = getattr(proof, name)
        if (None if vector is None else len(vector.numerators)) != sizes.get(name):
            yield f"{name} does not fit the problem and the status {proof.status}"
        elif vector is not None and not _is_well_formed(vector):
            yield f"{name} is not a vector of integers over a positive one"


def _is_well_formed(vector: Rationals) -> bool:
    numbers = *vector.numerators, vector.denominator
    return all(type(number) is int for number in numbers) and vector.denominator > 0


def _is_within(lp: ExactProblem, x: Rationals, lower: list[Bound], upper: list[Bound]) -> bool:
    """Whether x and Ax are."""
    activities = [_ZERO] * lp.rows
    for column, value in zip(lp.columns, x.numerators, strict=True):
        for i, entry in column if value else ():
            activities[i] += entry * value
    values: list[Fraction | int] = [*x.numerators, *activities]
    return all(
        (low is None or low * x.denominator <= value)
        and (high is None or value <= high * x.denominator)
        for low, value, high in zip(lower, values, upper, strict=True)
    )


def _cost(lp: ExactProblem, x: Rationals) -> Fraction:
    return sum((c * v for c, v in zip(lp.c, x.numerators, strict=True)), _ZERO) / x.denominator


def _dual_bound(lp: ExactProblem, y: Rationals) -> Fraction | None:
    """The least that sense × cᵀx can be for a feasible x, by the prices y. None if unbounded.

    Whatever y is, cᵀx = (c − Aᵀy)ᵀx + yᵀ(Ax), and each of these terms is least at a bound.
    """
    reduced_costs = [
        cost * y.denominator - sum(entry * y.numerators[i] for i, entry in column)
        for cost, column in zip(lp.c, lp.columns, strict=True)
    ]
    weights: list[Fraction | int] = [*reduced_costs, *y.numerators]
    total = _ZERO
    for weight, low, high in zip(weights, lp.lower, lp.upper, strict=True):
        if weight:
            bound = low if lp.sense * weight > 0 else high
            if bound is None:
                return None
            total += lp.sense * weight * bound
    return total / y.denominator


def _squared_distance_bound(lp: ExactProblem, y: Rationals) -> Fraction | None:
    """A Farkas vector shows that a cost of zero is positive. A shift s adds yᵀs to that margin."""
    margin = _dual_bound(replace(lp, c=[_ZERO] * len(lp.c), sense=1), y)
    return None if margin is None or margin <= 0 else margin**2 / _squared_length(y)


def _squared_length(vector: Rationals) -> Fraction:
    return Fraction(sum(value**2 for value in vector.numerators), vector.denominator**2)


def _shift_tests(shift: Rationals, least: Fraction, limit: Fraction) -> dict[str, bool]:
    is_short = _squared_length(shift) <= _LONGEST_REPAIR**2 * least
    is_allowed = max(map(abs, shift.numerators)) <= limit * shift.denominator
    return {
        "the shift is more than 7% longer than its Farkas bound": is_short,
        f"the shift exceeds {float(limit):g}": is_allowed,
    }


def _shifted(lp: ExactProblem, shift: Rationals) -> ExactProblem:
    moves = [_ZERO] * len(lp.columns) + shift.fractions()
    lower, upper = (
        [None if bound is None else bound + move for bound, move in zip(side, moves, strict=True)]
        for side in (lp.lower, lp.upper)
    )
    return replace(lp, lower=lower, upper=upper)


def _ray_tests(lp: ExactProblem, ray: Rationals) -> dict[str, bool]:
    lower, upper = (
        [None if bound is None else _ZERO for bound in side] for side in (lp.lower, lp.upper)
    )
    return {
        "a row or a bound stops the ray": _is_within(lp, ray, lower, upper),
        "the objective does not improve along the ray": lp.sense * _cost(lp, ray) < 0,
    }
