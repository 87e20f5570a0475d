"""A basis of Ax − r = 0 with its exact values and prices. Variables are x and then r."""

import math
from fractions import Fraction

from pfmtrlp_cli.core.lp import Place
from pfmtrlp_cli.model.exact import Bound, ExactProblem, Rationals
from pfmtrlp_cli.solvers.exact.effort import Effort
from pfmtrlp_cli.solvers.exact.lifting import System, products
from pfmtrlp_cli.solvers.exact.modular import Entries


class Basis:
    def __init__(self, lp: ExactProblem, places: list[Place], effort: Effort) -> None:
        """`places` has one basic variable for each row. Rows replace any that are dependent."""
        self.lp, self.places, self.effort = lp, places, effort
        self.n, self.lower, self.upper = len(lp.columns), lp.lower, lp.upper
        self._columns = _in_integers(lp)
        self._factor()

    def shift_rows(self, shift: list[Fraction]) -> None:
        """From now on, the rows' bounds are those of b + shift."""
        self.lower, self.upper = (
            side[: self.n] + [_moved(b, s) for b, s in zip(side[self.n :], shift, strict=True)]
            for side in (self.lp.lower, self.lp.upper)
        )

    def exchange(self, entering: int, leaving: int, place: Place) -> None:
        """A variable that both enters and leaves goes to its other bound."""
        self.effort.pivots += 1
        self.places[entering] = Place.BASIC
        self.places[leaving] = place
        if entering != leaving:
            self._factor()

    def can_move(self, k: int, direction: int | Fraction) -> bool:
        """Whether a nonbasic variable has room on the side of this sign."""
        place = self.places[k]
        if not direction or place is (Place.AT_UPPER if direction > 0 else Place.AT_LOWER):
            return False
        return place is Place.AT_ZERO or self.lower[k] != self.upper[k]

    def values(self) -> Rationals:
        bounds = {Place.AT_LOWER: self.lower, Place.AT_UPPER: self.upper}
        return self.completed(
            Rationals.of(
                bounds[place][k] or 0 if place in bounds else 0
                for k, place in enumerate(self.places)
            )
        )

    def completed(self, nonbasic: Rationals) -> Rationals:
        """With the basic variables, which are given as zero, set so that the equations hold."""
        rhs = [0] * self.lp.rows
        for column, value in zip(self._columns, nonbasic.numerators, strict=True):
            for i, entry in column if value else ():
                rhs[i] -= entry * value
        solved = self._system.solve(Rationals(rhs))
        values = [value * solved.denominator for value in nonbasic.numerators]
        for k, value in zip(self.basic, solved.numerators, strict=True):
            values[k] = value
        return Rationals(values, solved.denominator * nonbasic.denominator)

    def reduced_costs(self, costs: Rationals) -> Rationals:
        """Where the rows cost nothing, their reduced costs are the prices."""
        y = self._system.solve_transposed(Rationals([costs.numerators[k] for k in self.basic]))
        pairs = zip(costs.numerators, products(self._columns, y.numerators), strict=True)
        reduced = [cost * y.denominator - priced for cost, priced in pairs]
        return Rationals(reduced, y.denominator * costs.denominator)

    def unit(self, k: int, sign: int) -> Rationals:
        return Rationals([sign * (j == k) for j in range(len(self.places))])

    def _factor(self) -> None:
        while True:
            self.basic = [k for k, place in enumerate(self.places) if place is Place.BASIC]
            self._system = System([self._columns[k] for k in self.basic], self.effort)
            lu = self._system.lu
            if not lu.spare_rows:
                return
            for i, position in zip(lu.spare_rows, lu.spare_columns, strict=True):
                k = self.basic[position]
                self.places[k] = resting_place(self.lower[k], self.upper[k])
                self.places[self.n + i] = Place.BASIC


def resting_place(lower: Bound, upper: Bound) -> Place:
    if lower is not None:
        return Place.AT_LOWER
    return Place.AT_ZERO if upper is None else Place.AT_UPPER


def _moved(bound: Bound, shift: Fraction) -> Bound:
    return None if bound is None else bound + shift


def _in_integers(lp: ExactProblem) -> list[Entries]:
    """The columns of [A, −I], with each equation multiplied by its common denominator."""
    scales = [1] * lp.rows
    for column in lp.columns:
        for i, entry in column:
            scales[i] = math.lcm(scales[i], entry.denominator)
    columns = [
        [(i, entry.numerator * (scales[i] // entry.denominator)) for i, entry in column]
        for column in lp.columns
    ]
    return columns + [[(i, -scale)] for i, scale in enumerate(scales)]
