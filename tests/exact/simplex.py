"""A simplex method in fractions: the judge that no tolerance can mislead."""

from fractions import Fraction
from math import inf, isfinite


def exact_answer(problem, *, as_decimals=False):
    """The status and the optimum for the problem's doubles, or as a fraction for their decimals."""

    def number(value):
        return Fraction(str(value) if as_decimals else value)

    tableau = _Tableau(problem, number)
    while (violations := tableau.violations()) and tableau.improve(violations):
        pass
    if violations:
        return "infeasible", None
    costs = {j: number(problem.sense * c) for j, c in enumerate(problem.c)}
    while (moved := tableau.improve(costs)) is True:
        pass
    if moved == "without end":
        return "unbounded", None
    least = sum(cost * tableau.value[j] for j, cost in costs.items())
    if as_decimals:
        return "optimal", int(problem.sense) * least + number(problem.offset)
    return "optimal", problem.sense * float(least) + problem.offset


class _Tableau:
    """Columns and then rows are variables. `rows` has the basic ones in terms of the rest."""

    def __init__(self, problem, number):
        def exact(values):
            return [number(v) if isfinite(v) else v for v in map(float, values)]

        self.lower = exact([*problem.lower, *problem.row_lower])
        self.upper = exact([*problem.upper, *problem.row_upper])
        n = len(problem.c)
        self.value = [min(max(Fraction(0), self.lower[j]), self.upper[j]) for j in range(n)]
        self.rows = {}
        for i, row in enumerate(problem.A.toarray(), n):
            self.rows[i] = {j: a for j, a in enumerate(exact(row)) if a}
            self.value.append(sum(a * self.value[j] for j, a in self.rows[i].items()))

    def violations(self):
        """The costs of phase 1."""
        signs = {i: (v > self.upper[i]) - (v < self.lower[i]) for i, v in enumerate(self.value)}
        return {i: sign for i, sign in signs.items() if sign}

    def improve(self, costs):
        """One step by Bland's rule. False at the optimum."""
        for j in range(len(self.value)):
            if j in self.rows:
                continue
            column = {i: row[j] for i, row in self.rows.items() if j in row} | {j: 1}
            d = sum(costs.get(i, 0) * a for i, a in column.items())
            if (d < 0 and self.value[j] < self.upper[j]) or (
                d > 0 and self.value[j] > self.lower[j]
            ):
                return self._move(j, {i: a if d < 0 else -a for i, a in column.items()})
        return False

    def _move(self, entering, rates):
        length, leaving = min((self._room(i, rate), i) for i, rate in rates.items())
        if length == inf:
            return "without end"
        for i, rate in rates.items():
            self.value[i] += length * rate
        if leaving != entering:
            row = self.rows.pop(leaving)
            pivot = row.pop(entering)
            row = {j: -a / pivot for j, a in row.items()} | {leaving: 1 / pivot}
            for i, other in self.rows.items():
                if factor := other.pop(entering, 0):
                    other |= {j: other.get(j, 0) + factor * a for j, a in row.items()}
                    self.rows[i] = {j: a for j, a in other.items() if a}
            self.rows[entering] = row
        return True

    def _room(self, i, rate):
        bounds, value = (self.lower[i], self.upper[i]), self.value[i]
        behind, ahead = bounds if rate > 0 else bounds[::-1]
        if abs(behind) != inf and (behind - value) * rate > 0:
            return (behind - value) / rate
        return (ahead - value) / rate if abs(ahead) != inf and (ahead - value) * rate >= 0 else inf
