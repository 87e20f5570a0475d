"""What the balances say about the readings and the columns, given the readings' sigmas.

Once all that is unmeasured is eliminated, conditions on the readings remain, and their number is
the degrees of freedom. P projects onto them, so the repair takes Pe from errors e in sigmas, and
leaves the covariance I − P. Bounds that bind count as equations, and others as absent.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.special import chdtrc

from pfmtrlp_cli.core.watch import Watch
from pfmtrlp_cli.linalg.covariance import Covariance
from pfmtrlp_cli.linalg.elimination import Round, back_substitute, eliminate
from pfmtrlp_cli.model.arrays import Dense, Indices, Mask, Sparse, Vector
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.model.units import natural_units

# A random solution is zero only where all are, but for a chance that a second one squares.
_PROBES = 2
# With less than this on P's diagonal, a reading's shift is lost in the error of the repair.
LEAST_REDUNDANCY = 1e-10
# A sigma below this share of the largest may be a percentage of what a dead meter reads.
FINE = 0.01


def p_value(chi_square: float, freedom: int) -> float:
    return float(chdtrc(freedom, chi_square)) if freedom else 1.0


def active_bounds(readings: Readings, u: Vector, held: Mask) -> Mask:
    """Of the rows and then the columns, the inequalities that the shifts u press against."""
    held = held & u.any()
    held[readings.rows] = np.where(readings.sigma > 0, u != 0, held[readings.rows])
    return held & ~readings.problem.is_fixed


class Statistics:
    """None of it depends on the readings' values, except through the bounds that are `active`.

    The variables are the columns that can move, in natural units, and then the shifts in sigmas.
    """

    def __init__(
        self, readings: Readings, active: Mask | None = None, watch: Watch | None = None
    ) -> None:
        self._watch = watch or Watch()
        A, rows, count = readings.problem.A, readings.rows, len(readings.rows)
        m, is_fixed = A.shape[0], readings.problem.is_fixed
        is_equation = is_fixed if active is None else is_fixed | active
        self._sigma, self._is_free = readings.sigma, ~is_equation[m:]
        row_units, column_units = natural_units(A)
        self._units, self._first_shift = column_units[self._is_free], int(self._is_free.sum())

        moves = sparse.csc_array((-row_units[rows], (rows, np.arange(count))), shape=(m, count))
        columns = (A @ sparse.diags_array(column_units))[:, self._is_free]
        balances = sparse.diags_array(1 / row_units) @ sparse.hstack([columns, moves], format="csr")
        weights = readings.sigma / row_units[rows]
        self._echelon = eliminate(balances[is_equation[:m]], weights, self._watch)
        self._scales = np.append(np.ones(self._first_shift), weights)

        self.freedom: int = sum(len(step.columns) for step in self._echelon.last)
        self.checked: Mask = self._echelon.is_tied[self._first_shift :]
        """The readings that a condition ties to others, or to what is exact."""

    @cached_property
    def in_conditions(self) -> Mask:
        """The readings that are `checked`, but for exact ones that only exact data check."""
        is_met = np.zeros(len(self._scales), dtype=bool)
        for step in self._echelon.last:
            is_met[step.rows.indices] = True
        return is_met[self._first_shift :]

    @property
    def redundancy(self) -> Vector:
        """The diagonal of P: the share of a reading's own error that its shift shows."""
        return self._variances[1][self._first_shift :] * self.checked

    def times(self, shifts: Dense) -> Dense:
        """P times a vector, or times each column of a matrix."""
        if shifts.ndim > 1:
            return np.apply_along_axis(self.times, 0, shifts)
        noise = np.append(np.zeros(self._first_shift), shifts)
        if self.freedom:
            noise[self._used] = self._covariance.correction(noise[self._used])
        return noise[self._first_shift :] * (self.checked & (self._sigma > 0))

    @cached_property
    def repaired_sigma(self) -> Vector:
        return self._sigma * self._deviations[self._first_shift :]

    @cached_property
    def unobservable(self) -> Mask:
        """The columns that can move while every reading stays."""
        can_move = self._moving(np.arange(len(self._scales)) < self._first_shift)
        return self._by_column(can_move) != 0

    @cached_property
    def column_sigma(self) -> Vector:
        """The standard deviation of each column. NaN where it is unobservable."""
        return np.where(self.unobservable, np.nan, self._by_column(self._deviations))

    def column_moves(self, shifts: Vector) -> Vector:
        """A change of x that suits this change of the shifts, which must meet the conditions."""
        values = np.append(np.zeros(self._first_shift), shifts) * self._scales
        return self._by_column(back_substitute(self._echelon.first, values[:, None])[:, 0])

    def _by_column(self, values: Vector | Mask) -> Vector:
        """For all columns, in the user's units."""
        result = np.zeros(len(self._is_free))
        result[self._is_free] = values[: self._first_shift] * self._units
        return result

    def _moving(self, drivers: Mask) -> Mask:
        """The variables that change if those drivers do that are no pivots."""
        draws = np.random.default_rng(0).uniform(1, 2, (len(drivers), _PROBES))
        rounds = self._echelon.first + self._echelon.last
        return np.asarray(back_substitute(rounds, draws * drivers[:, None]).any(axis=1))

    @cached_property
    def _is_noisy(self) -> Mask:
        return (np.arange(len(self._scales)) >= self._first_shift) & (self._scales > 0)

    @cached_property
    def _used(self) -> Indices:
        """The shifts, the observable columns, and the pivots that those are computed from.

        The other columns that are no pivots stay at zero, which changes nothing observable.
        """
        is_needed, is_used = self._is_noisy.copy(), self._is_noisy.copy()
        is_needed[: self._first_shift] = ~self.unobservable[self._is_free]
        for step in self._echelon.first:
            is_used[step.columns] = taken = is_needed[step.columns]
            is_needed[step.rows.indices[taken.repeat(np.diff(step.rows.indptr))]] = True
        return np.flatnonzero(is_used)

    @cached_property
    def _covariance(self) -> Covariance:
        rows, pivots = self._stacked(self._echelon.first + self._echelon.last)
        is_used = np.isin(pivots, self._used)
        pivots = np.searchsorted(self._used, pivots[is_used])
        is_noisy = self._is_noisy[self._used]
        return Covariance(rows[is_used][:, self._used], pivots, is_noisy, self._watch)

    @cached_property
    def _variances(self) -> Dense:
        variances = np.zeros((2, len(self._scales)))
        variances[:, self._used] = self._covariance.variances()
        return variances

    @cached_property
    def _deviations(self) -> Vector:
        """Zero exactly, and not the root of a rounding error, for what the balances alone fix."""
        return np.sqrt(self._variances[0]) * self._moving(self._is_noisy)

    def _stacked(self, rounds: list[Round]) -> tuple[Sparse, Indices]:
        """Their rows, with the shifts in sigmas, and their pivot columns."""
        rows = [sparse.csr_array((0, len(self._scales))), *(step.rows for step in rounds)]
        pivots = np.concatenate([np.zeros(0, np.intp), *(step.columns for step in rounds)])
        return sparse.vstack(rows, format="csr") @ sparse.diags_array(self._scales), pivots
