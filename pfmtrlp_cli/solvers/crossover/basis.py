"""Solves with a basis to about 30 digits, and tells a zero from a small number.

Rows whose own variable is basic take no part in the factor. What is left is square: the tight rows
and the basic columns.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.linalg.lu import lu_factor
from pfmtrlp_cli.model.arrays import Indices, Mask, Vector, largest, largest_by
from pfmtrlp_cli.model.rounding import accurate_sums
from pfmtrlp_cli.solvers.crossover.form import Form

# Twice the precision leaves an error of this share of a sum's terms, with room for conditioning.
_PRECISION = 1e-26
# An unknown this small beside the largest term may be a zero that rounding has disturbed.
_SUSPECT = 1e-12
# A correction this small beside the solution leaves an error of about its square.
_CONVERGED = 1e-9
# Each round gains twice the digits that the factor has, so these suffice if it has any.
_MOST_ROUNDS = 8


class SingularError(ArithmeticError):
    """The basis is singular, as far as double precision can tell."""


class Factor(Protocol):
    def solve(self, rhs: Vector, trans: str) -> Vector:
        """With the square matrix if `trans` is "N", and with its transpose if it is "T"."""


class Noise(NamedTuple):
    """What counts as rounding error in a sum: a share of its terms, up to a limit."""

    share: float
    limit: Vector | float = np.inf

    def of(self, terms: Vector) -> Vector:
        return np.maximum(np.minimum(self.share * terms, self.limit), _PRECISION * terms)


class Solved(NamedTuple):
    z: Vector
    sums: Vector
    """Each row of the matrix times z, less its target."""
    terms: Vector
    """The sum of the sizes of each row's terms."""
    noise: Vector
    """How much of each sum may be rounding error."""


class Basis:
    """Its solves use the `borrowed` factor while there is one, and then a factor of its own."""

    def __init__(
        self, form: Form, basic: Mask, may_be_singular: bool, borrowed: Factor | None
    ) -> None:
        self._form, self._may_be_singular, self.borrowed = form, may_be_singular, borrowed
        self._columns, self._rows = basic[: form.n].nonzero()[0], (~basic[form.n :]).nonzero()[0]
        if len(self._columns) != len(self._rows):
            raise SingularError

    def primal(self, x: Vector, target: Vector, offset: Vector, rounding: Noise) -> Solved:
        """Fill in the basic x so that Ax = target + offset in the tight rows."""
        system = _System(self._form.A, self._rows, self._columns, self._solver("N"))
        return system.solve(x, target, offset, rounding)

    def dual(self, y: Vector, target: Vector, offset: Vector, rounding: Noise) -> Solved:
        """Fill in y for the tight rows so that Aᵀy = target + offset in the basic columns."""
        system = _System(self._form.At, self._columns, self._rows, self._solver("T"))
        return system.solve(y, target, offset, rounding)

    def _solver(self, transposed: str) -> Callable[[Vector], Vector]:
        if not len(self._rows):
            return lambda r: r
        factor = self.borrowed or self._own_factor
        return lambda r: factor.solve(r, transposed)

    @cached_property
    def _own_factor(self) -> Factor:
        Kt = self._form.A.take(self._rows).transposed().take(self._columns)
        factor: Factor | None = lu_factor(Kt, may_be_singular=self._may_be_singular)
        if factor is None:
            raise SingularError
        return factor


class _System:
    """Some rows of a matrix as equations for some entries of z."""

    def __init__(
        self, matrix: Rows, equations: Indices, unknowns: Indices, solve: Callable[[Vector], Vector]
    ) -> None:
        self._matrix, self._sizes = matrix, matrix.with_data(np.abs(matrix.data))
        self._equations, self._unknowns, self._solve = equations, unknowns, solve
        self._entry_rows = matrix.entry_rows()

    def solve(self, z: Vector, target: Vector, offset: Vector, rounding: Noise) -> Solved:
        matrix = self._matrix
        z = z + self._step(matrix @ z - target)
        for _ in range(_MOST_ROUNDS):
            along = z[matrix.indices]
            used = along.nonzero()[0]
            entries = self._entry_rows[used], matrix.data[used], along[used]
            sums = accurate_sums(*entries, -target) - offset
            low = self._step(sums)
            low += self._step(sums + matrix @ low)
            sums += matrix @ low
            z += low
            terms = self._sizes @ np.abs(z) + np.abs(target)
            noise = rounding.of(terms)
            zeros = self._zeros(z, target, terms, noise)
            if zeros.any():
                sums -= matrix @ (z * zeros)
                z[zeros] = low[zeros] = 0.0
                terms = self._sizes @ np.abs(z) + np.abs(target)
            if (np.abs(low) <= _CONVERGED * np.abs(z)).all():
                sums[terms == 0] = 0.0
                return Solved(z, sums, terms, noise)
        if largest(low) <= _CONVERGED * largest(z):
            return Solved(z, sums, terms, noise)
        raise SingularError

    def _step(self, sums: Vector) -> Vector:
        step = np.zeros(self._matrix.width)
        step[self._unknowns] = self._solve(-sums[self._equations])
        return step

    def _zeros(self, z: Vector, target: Vector, terms: Vector, noise: Vector) -> Mask:
        """The small unknowns that can be zero together without any equation noticing.

        All are suspected at first. An equation that would break clears its largest suspects.
        """
        matrix, equations, rows = self._matrix, self._equations, self._entry_rows
        suspects = np.zeros(len(z), dtype=bool)
        sizes = np.abs(z[self._unknowns])
        suspects[self._unknowns] = (sizes > 0) & (sizes <= _SUSPECT * largest(terms[equations]))
        is_equation = np.zeros(len(terms), dtype=bool)
        is_equation[equations] = True
        while suspects.any():
            rest = self._sizes @ np.abs(z * ~suspects) + np.abs(target)
            broken = is_equation & (np.abs(matrix @ (z * suspects)) > noise) & (rest > 0)
            if not broken.any():
                break
            entries = (broken[rows] & suspects[matrix.indices]).nonzero()[0]
            columns, in_rows = matrix.indices[entries], rows[entries]
            shares = np.abs(matrix.data[entries] * z[columns])
            suspects[columns[shares >= largest_by(in_rows, shares, len(terms))[in_rows]]] = False
        return suspects
