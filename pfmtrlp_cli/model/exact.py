"""A problem's numbers as fractions, and what a proof in fractions consists of."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import pairwise

from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.solution import Status

Bound = Fraction | None
"""None where there is no bound."""


def decimal(value: float) -> Fraction:
    """The shortest decimal that gives this double: 0.1 is 1/10."""
    return Fraction(repr(float(value)))


def written(value: Fraction) -> str:
    """Such as `-406659/875`. Unlike `str`, this has no limit on the number of digits."""
    numerator, denominator = Decimal(value.numerator), Decimal(value.denominator)
    return f"{numerator}" if denominator == 1 else f"{numerator}/{denominator}"


@dataclass(frozen=True)
class Rationals:
    """A vector over one positive denominator, so that its sums need no common divisors."""

    numerators: list[int]
    denominator: int = 1

    @classmethod
    def of(cls, values: Iterable[Fraction | int]) -> "Rationals":
        entries = list(values)
        common = math.lcm(*{value.denominator for value in entries})
        return cls([value.numerator * (common // value.denominator) for value in entries], common)

    def fractions(self) -> list[Fraction]:
        return [Fraction(numerator, self.denominator) for numerator in self.numerators]


@dataclass(frozen=True)
class ExactProblem:
    """Its variables are the columns and then the rows' activities. `c` is in the user's sense."""

    rows: int
    columns: list[list[tuple[int, Fraction]]]
    """The row and the value of each entry."""
    c: list[Fraction]
    offset: Fraction
    sense: int
    lower: list[Bound]
    upper: list[Bound]

    @classmethod
    def of(cls, problem: Problem) -> "ExactProblem":
        A, exact = problem.A, cache(decimal)
        entries = list(zip(A.indices.tolist(), map(exact, A.data.tolist()), strict=True))
        lower = [*problem.lower.tolist(), *problem.row_lower.tolist()]
        upper = [*problem.upper.tolist(), *problem.row_upper.tolist()]
        return cls(
            rows=A.shape[0],
            columns=[entries[start:end] for start, end in pairwise(A.indptr.tolist())],
            c=[exact(cost) for cost in problem.c.tolist()],
            offset=exact(problem.offset),
            sense=int(problem.sense),
            lower=[exact(bound) if math.isfinite(bound) else None for bound in lower],
            upper=[exact(bound) if math.isfinite(bound) else None for bound in upper],
        )


@dataclass(frozen=True, kw_only=True)
class Proof:
    """A claim in fractions, with the signs of a `Solution`. Only the checker's word counts."""

    status: Status
    x: Rationals | None = None
    y: Rationals | None = None
    shift: Rationals | None = None
    """b̂ − b. The point, the prices and the ray are for b̂."""
    farkas: Rationals | None = None
    """Shows that no x fits b itself."""
    ray: Rationals | None = None
    basic: tuple[int, ...] | None = None
    """The basic variables at x. They are for the report, and the proof does not need them."""
