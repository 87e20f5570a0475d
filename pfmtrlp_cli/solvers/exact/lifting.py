"""Exact solutions of integer systems, by Dixon's p-adic lifting and rational reconstruction.

One factor modulo a prime p gives the solution's digits in base p, one after the other. Fractions
are then recognised from their digits, so the work follows the length of the answer.
"""

import math
from collections.abc import Callable, Sequence

from pfmtrlp_cli.model.exact import Rationals
from pfmtrlp_cli.solvers.exact.effort import Effort
from pfmtrlp_cli.solvers.exact.modular import PRIME, Entries, ModularLu

# After a failed reconstruction, the digits grow by this factor before the next.
_GROWTH = 1.4
# Fractions must be this many bits shorter than the digits allow, so that few are found by chance.
_SPARE_BITS = 16


class System:
    """A square matrix of integers. It can be solved with if `lu` has no spare rows."""

    def __init__(self, columns: Sequence[Entries], effort: Effort) -> None:
        self._columns, self._effort = columns, effort
        self._rows: list[Entries] = [[] for _ in columns]
        for j, column in enumerate(columns):
            for i, value in column:
                self._rows[i].append((j, value))
        self.lu = ModularLu(columns, len(columns), effort)

    def solve(self, rhs: Rationals) -> Rationals:
        return self._lift(self._rows, self.lu.solve, rhs)

    def solve_transposed(self, rhs: Rationals) -> Rationals:
        return self._lift(self._columns, self.lu.solve_transposed, rhs)

    def _lift(
        self, rows: Sequence[Entries], solve: Callable[[list[int]], list[int]], rhs: Rationals
    ) -> Rationals:
        residual, x, modulus, next_try = rhs.numerators, [0] * len(rows), 1, 0.0
        while True:
            self._effort.tick()
            digits = solve(residual)
            x = [known + digit * modulus for known, digit in zip(x, digits, strict=True)]
            residual = [
                (r - p) // PRIME for r, p in zip(residual, products(rows, digits), strict=True)
            ]
            modulus *= PRIME
            if modulus.bit_length() < next_try:
                continue
            next_try = _GROWTH * modulus.bit_length()
            if found := _reconstructed(x, modulus, self._effort):
                wanted = [value * found.denominator for value in rhs.numerators]
                if products(rows, found.numerators) == wanted:
                    return Rationals(found.numerators, found.denominator * rhs.denominator)


def products(lines: Sequence[Entries], vector: list[int]) -> list[int]:
    return [sum([value * vector[k] for k, value in line]) for line in lines]


def _reconstructed(residues: list[int], modulus: int, effort: Effort) -> Rationals | None:
    """Short fractions with these residues. Most share the denominator of those before them."""
    limit, denominator = math.isqrt(modulus >> _SPARE_BITS), 1
    found = []
    for residue in residues:
        effort.tick()
        numerator = (residue * denominator + limit) % modulus - limit
        if numerator > limit:
            numerator, factor = _fraction(numerator, modulus, limit, effort)
            denominator *= factor
            if denominator > limit:
                return None
        found.append((numerator, denominator))
    return Rationals([value * (denominator // own) for value, own in found], denominator)


def _fraction(residue: int, modulus: int, limit: int, effort: Effort) -> tuple[int, int]:
    """Euclid's algorithm, stopped at the first numerator within the limit."""
    last, numerator, last_denominator, denominator = modulus, residue, 0, 1
    while numerator > limit:
        effort.tick()
        quotient, remainder = divmod(last, numerator)
        last, numerator = numerator, remainder
        last_denominator, denominator = denominator, last_denominator - quotient * denominator
    return (numerator, denominator) if denominator > 0 else (-numerator, -denominator)
