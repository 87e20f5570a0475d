"""Shifts of b that make a problem feasible in fractions."""

from dataclasses import replace
from fractions import Fraction

from pfmtrlp_cli.core.lp import Place
from pfmtrlp_cli.model.exact import ExactProblem, Proof, Rationals
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.solvers.exact import simplex
from pfmtrlp_cli.solvers.exact.basis import Basis
from pfmtrlp_cli.solvers.exact.effort import Effort
from pfmtrlp_cli.solvers.exact.lifting import System

# A repair may be this many times as long as its Farkas bound.
_LONGEST = Fraction(107, 100)


def repair_near(
    basis: Basis, shift: list[Fraction], farkas: Rationals, limit: Fraction
) -> Proof | None:
    """The answer for a shift close to this one. None if that is too long or beyond the limit."""
    shift = _fitted(basis, shift)
    exact = Rationals.of(shift)
    weights = farkas.numerators
    squares = _dot(exact.numerators, exact.numerators) * _dot(weights, weights)
    allowed = _LONGEST * _margin(basis.lp, weights) * exact.denominator
    if squares > allowed**2 or max(map(abs, shift)) > limit:
        return None
    basis.shift_rows(shift)
    return _with_repair(simplex.solve(basis), exact, farkas)


def least_repair(basis: Basis, farkas: Rationals, limit: Fraction) -> Proof:
    """The answer for the shortest shift of all, or `infeasible` if that passes the limit.

    Each Farkas vector y demands yᵀs + margin ≤ 0 of a shift s. The shortest s that meets the
    demands so far either fits, or the simplex method finds one more.
    """
    demands = _Demands(basis.effort)
    while True:
        demands.add(farkas.numerators, _margin(basis.lp, farkas.numerators))
        shift = demands.shortest_shift()
        combined = Rationals([-move for move in shift.numerators])
        if max(map(abs, shift.numerators)) > limit * shift.denominator:
            return Proof(status=Status.INFEASIBLE, farkas=combined)
        basis.shift_rows(shift.fractions())
        proof = simplex.solve(basis)
        if proof.farkas is None:
            return _with_repair(proof, shift, combined)
        farkas = proof.farkas


def _with_repair(proof: Proof, shift: Rationals, farkas: Rationals) -> Proof:
    status = Status.REPAIRED if proof.status is Status.OPTIMAL else proof.status
    return replace(proof, status=status, shift=shift, farkas=farkas)


def _fitted(basis: Basis, shift: list[Fraction]) -> list[Fraction]:
    """The shift for which the basis is feasible, once its columns are held to their bounds."""
    basis.shift_rows(shift)
    values, n = basis.values(), basis.n
    activities = [Fraction(value) for value in values.numerators[n:]]
    for j, excess in simplex.excesses(basis, values).items():
        for i, entry in basis.lp.columns[j] if j < n else ():
            activities[i] -= entry * excess
    fitted = []
    for k, (move, activity) in enumerate(zip(shift, activities, strict=True), n):
        nearest = activity if basis.places[k] is Place.BASIC else Fraction(values.numerators[k])
        if (lower := basis.lower[k]) is not None:
            nearest = max(nearest, lower * values.denominator)
        if (upper := basis.upper[k]) is not None:
            nearest = min(nearest, upper * values.denominator)
        fitted.append(move + (activity - nearest) / values.denominator)
    return fitted


def _margin(lp: ExactProblem, y: list[int]) -> Fraction:
    """By how much the Farkas vector shows b itself to be infeasible."""
    weights = [-sum(entry * y[i] for i, entry in column) for column in lp.columns] + y
    sides = zip(weights, lp.lower, lp.upper, strict=True)
    return Fraction(sum(w * ((low if w > 0 else high) or 0) for w, low, high in sides))


def _dot(one: list[int], other: list[int]) -> int:
    return sum(a * b for a, b in zip(one, other, strict=True))


class _Demands:
    """Least distance by nonnegative least squares, after Lawson and Hanson.

    With a column (−y, margin) of E for each demand, and u ≥ 0 that brings Eu nearest to
    (0, ..., 0, 1), the shortest shift is the head of Eu over one less its last entry.
    """

    def __init__(self, effort: Effort) -> None:
        self._effort = effort
        self._columns: list[list[int]] = []
        self._gram: dict[tuple[int, int], int] = {}
        self._u: dict[int, Fraction] = {}
        """The entries that are positive."""

    def add(self, y: list[int], margin: Fraction) -> None:
        new = len(self._columns)
        self._columns.append([-weight * margin.denominator for weight in y] + [margin.numerator])
        for k, column in enumerate(self._columns):
            self._gram[k, new] = self._gram[new, k] = _dot(column, self._columns[new])

    def shortest_shift(self) -> Rationals:
        while True:
            u = Rationals.of(self._u.values())
            image = [0] * len(self._columns[0])
            for k, weight in zip(self._u, u.numerators, strict=True):
                image = [v + weight * e for v, e in zip(image, self._columns[k], strict=True)]
            image[-1] -= u.denominator
            unmet = (k for k, column in enumerate(self._columns) if _dot(column, image) < 0)
            if (new := next(unmet, None)) is None:
                return Rationals.of(Fraction(move, -image[-1]) for move in image[:-1])
            self._take_in(new)

    def _take_in(self, new: int) -> None:
        """Go towards the least squares of the columns in use, and drop those that reach zero."""
        u = self._u | {new: Fraction(0)}
        while True:
            gram = [[(at, self._gram[i, j]) for at, i in enumerate(u)] for j in u]
            rhs = Rationals([self._columns[k][-1] for k in u])
            best = dict(zip(u, System(gram, self._effort).solve(rhs).fractions(), strict=True))
            step = min((u[k] / (u[k] - best[k]) for k in u if best[k] < 0), default=Fraction(1))
            u = {k: value for k in u if (value := u[k] + step * (best[k] - u[k]))}
            if step == 1:
                self._u = u
                return
