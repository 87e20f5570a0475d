"""The simplex method in fractions, for the few pivots that floating point cannot see.

The dual method reaches a feasible basis, and the primal one goes on from there.
"""

from fractions import Fraction

from pfmtrlp_cli.core.lp import Place
from pfmtrlp_cli.model.exact import Proof, Rationals
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.solvers.exact.basis import Basis

# After this many pivots in a row without progress, Bland's rule takes over. It cannot cycle.
_PATIENCE = 50


def solve(basis: Basis) -> Proof:
    """An optimum, a Farkas vector, or a point and a ray, for the bounds that the basis has."""
    lp = basis.lp
    costs = Rationals.of([lp.sense * cost for cost in lp.c] + [Fraction(0)] * lp.rows)
    values = _dual_simplex(basis, costs)
    return values if isinstance(values, Proof) else _primal_simplex(basis, costs, values)


def excesses(basis: Basis, values: Rationals) -> dict[int, Fraction]:
    """How far basic variables lie beyond their bounds, times the denominator of `values`."""
    found = {}
    for k in basis.basic:
        value, lower, upper = values.numerators[k], basis.lower[k], basis.upper[k]
        if lower is not None and (excess := value - lower * values.denominator) < 0:
            found[k] = excess
        if upper is not None and (excess := value - upper * values.denominator) > 0:
            found[k] = excess
    return found


def _dual_simplex(basis: Basis, costs: Rationals) -> Rationals | Proof:
    """The values of a feasible basis, or the proof that there is none."""
    stalls = 0
    while faults := excesses(basis, values := basis.values()):
        is_careful = stalls > _PATIENCE
        leaving = min(faults) if is_careful else max(faults, key=lambda k: abs(faults[k]))
        sign = 1 if faults[leaving] > 0 else -1
        # As each nonbasic variable rises, the excess grows at this rate.
        row = basis.reduced_costs(basis.unit(leaving, sign))
        rates = {k: rate for k, rate in enumerate(row.numerators) if basis.can_move(k, -rate)}
        if not rates:
            weights = row.numerators.copy()
            weights[leaving] -= sign * row.denominator
            return Proof(status=Status.INFEASIBLE, farkas=Rationals(weights[basis.n :]))
        costs, reduced = _dual_feasible(basis, costs)
        ratios = {k: abs(Fraction(reduced.numerators[k], rate)) for k, rate in rates.items()}
        entering = _least(ratios, row, is_careful)
        stalls = 0 if ratios[entering] else stalls + 1
        basis.exchange(entering, leaving, Place.AT_UPPER if sign > 0 else Place.AT_LOWER)
    return values


def _dual_feasible(basis: Basis, costs: Rationals) -> tuple[Rationals, Rationals]:
    """Nearby costs for which no reduced cost has the wrong sign, and those reduced costs."""
    reduced = basis.reduced_costs(costs)
    if not (gains := _gains(basis, reduced)):
        return costs, reduced
    changed = costs.fractions()
    for k, gain in gains.items():  # a power of two just above the gain keeps the costs short
        change = Fraction(2) ** (gain.bit_length() - reduced.denominator.bit_length() + 1)
        changed[k] += change if reduced.numerators[k] < 0 else -change
    costs = Rationals.of(changed)
    return costs, basis.reduced_costs(costs)


def _primal_simplex(basis: Basis, costs: Rationals, values: Rationals) -> Proof:
    n, stalls = basis.n, 0
    while gains := _gains(basis, reduced := basis.reduced_costs(costs)):
        is_careful = stalls > _PATIENCE
        entering = min(gains) if is_careful else max(gains, key=gains.__getitem__)
        step = basis.completed(basis.unit(entering, 1 if reduced.numerators[entering] < 0 else -1))
        ratios = {
            k: (bound * values.denominator - values.numerators[k]) / rate
            for k, rate in enumerate(step.numerators)
            if rate and (bound := basis.upper[k] if rate > 0 else basis.lower[k]) is not None
        }
        if not ratios:
            x, ray = _first(n, values), _first(n, step)
            return Proof(status=Status.UNBOUNDED, x=x, ray=ray, basic=tuple(basis.basic))
        leaving = _least(ratios, step, is_careful)
        stalls = 0 if ratios[leaving] else stalls + 1
        place = Place.AT_UPPER if step.numerators[leaving] > 0 else Place.AT_LOWER
        basis.exchange(entering, leaving, place)
        values = basis.values() if ratios[leaving] else values
    y = Rationals([basis.lp.sense * price for price in reduced.numerators[n:]], reduced.denominator)
    return Proof(status=Status.OPTIMAL, x=_first(n, values), y=y, basic=tuple(basis.basic))


def _gains(basis: Basis, reduced: Rationals) -> dict[int, int]:
    """The sizes of the reduced costs that have the wrong sign."""
    return {k: abs(d) for k, d in enumerate(reduced.numerators) if basis.can_move(k, -d)}


def _least(ratios: dict[int, Fraction], pivots: Rationals, is_careful: bool) -> int:
    """Among ties, the largest pivot, or the first by Bland's rule."""
    return min(ratios, key=lambda k: (ratios[k], k if is_careful else -abs(pivots.numerators[k])))


def _first(n: int, vector: Rationals) -> Rationals:
    return Rationals(vector.numerators[:n], vector.denominator)
