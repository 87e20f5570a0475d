"""The conditions that the balances put on the readings, once all that is unmeasured is eliminated.

Their number is the degrees of freedom. Bounds that bind count as equations, and others as absent.
"""

import numpy as np
from scipy import sparse

from pfmtrlp_cli.linalg.elimination import eliminate
from pfmtrlp_cli.linalg.normal import NormalEquations
from pfmtrlp_cli.model.arrays import Dense, Mask, Sparse, Vector
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.model.units import natural_units

# This many random vectors estimate every entry of P's diagonal to a quarter of itself.
_PROBES = 32


def active_bounds(readings: Readings, u: Vector, held: Mask) -> Mask:
    """Of the rows and then the columns, the inequalities that the shifts u press against."""
    held = held & u.any()
    held[readings.rows] = u != 0
    return held & ~readings.problem.is_fixed


def conditions_of(readings: Readings, active: Mask) -> Sparse:
    """Independent rows of length one that span the conditions on the shifts in sigmas."""
    A, count = readings.problem.A, len(readings.rows)
    m, is_equation = A.shape[0], active | readings.problem.is_fixed
    free, (row_units, column_units) = ~is_equation[m:], natural_units(A)
    moves = sparse.csc_array(
        (row_units[readings.rows], (readings.rows, np.arange(count))), shape=(m, count)
    )
    unmeasured = (A @ sparse.diags_array(column_units))[:, free]
    balances = sparse.diags_array(1 / row_units) @ sparse.hstack([unmeasured, moves], format="csr")
    independent = eliminate(balances[is_equation[:m]], readings.sigma / row_units[readings.rows])
    return sparse.diags_array(independent.power(2).sum(axis=1) ** -0.5) @ independent


class Projection:
    """P, which projects onto the conditions. One reading after another can be left out of it."""

    def __init__(self, conditions: Sparse) -> None:
        self._conditions, self._normal = conditions, NormalEquations(conditions)
        self._count = conditions.shape[1]
        self._normal.factor(np.ones(self._count))
        self._removed: list[Vector] = []
        probes = np.random.default_rng(0).standard_normal((_PROBES, self._count))
        self._probes: Dense = np.array([self._times(probe) for probe in probes])

    def estimated_diagonal(self) -> Vector:
        return np.mean(self._probes**2, axis=0)

    def column(self, k: int) -> Vector:
        column = self._times(1.0 * (np.arange(self._count) == k))
        return column - sum(removed * removed[k] for removed in self._removed)

    def leave_out(self, k: int, u: Vector) -> Vector:
        """The shifts without reading k."""
        column = self.column(k)
        self._removed.append(column / np.sqrt(column[k]))
        self._probes -= np.outer(self._probes[:, k], column / column[k])
        return u - column * (u[k] / column[k])

    def _times(self, vector: Vector) -> Vector:
        return self._normal.solve(self._conditions @ vector) @ self._conditions
