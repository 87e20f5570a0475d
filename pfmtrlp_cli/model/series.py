"""Readings over time: as they are read, and as a stack of problems that share one matrix."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from pfmtrlp_cli.model.arrays import Dense, Indices, Mask, Sparse, Vector
from pfmtrlp_cli.model.bounds import bounds_rows_first
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.readings import LEAST_SIGMA, Entry, Readings
from pfmtrlp_cli.model.units import natural_units


class Batch(NamedTuple):
    times: list[str]
    values: Dense
    """A line for each stamp and a column for each meter, with NaN for a gap."""
    faults: dict[int, str]
    """Why a stamp could not be read."""

    def part(self, start: int, end: int) -> "Batch":
        faults = {k - start: fault for k, fault in self.faults.items() if start <= k < end}
        return Batch(self.times[start:end], self.values[start:end], faults)


class Series(Protocol):
    meters: tuple[str, ...]
    """The names of the columns of each batch."""

    def batches(self, size: int) -> Iterator[Batch]: ...

    def expected_stamps(self) -> int | None: ...

    def warnings(self) -> list[str]:
        """Complete once all batches have been read."""


@dataclass(frozen=True, eq=False)
class Stack:
    """Stamps with one A, in which each meter has a row. Each dense array has a line per stamp."""

    A: Sparse
    rows: Indices
    units: Vector
    """Of the rows and then the columns, as are the bounds."""
    lower: Dense
    upper: Dense
    sigma: Dense
    """Of each meter. Zero for a gap, whose row is free, and for an exact reading."""

    def __len__(self) -> int:
        return len(self.sigma)

    @cached_property
    def row_sigma(self) -> Dense:
        sigma = np.zeros((len(self), self.A.shape[0]))
        sigma[:, self.rows] = self.sigma
        return sigma

    @property
    def is_read(self) -> Mask:
        """Which meters have a reading."""
        return np.isfinite(self.lower[:, self.rows]) | np.isfinite(self.upper[:, self.rows])

    def weights(self, y: Dense) -> Dense:
        """The multipliers of the rows and columns: positive at a lower bound."""
        return np.hstack([y, -(y @ self.A)])

    def part(self, stamps: Indices | Mask) -> "Stack":
        lower, upper, sigma = self.lower[stamps], self.upper[stamps], self.sigma[stamps]
        return replace(self, lower=lower, upper=upper, sigma=sigma)

    def without(self, gaps: Mask) -> "Stack":
        """With these further gaps, by stamp and meter."""
        rest, (stamps, meters) = self.part(np.arange(len(self))), np.nonzero(gaps)
        rest.lower[stamps, self.rows[meters]] = -np.inf
        rest.upper[stamps, self.rows[meters]] = np.inf
        rest.sigma[stamps, meters] = 0.0
        return rest

    def as_readings(self) -> Readings:
        """All stamps as the blocks of one problem."""
        m = self.A.shape[0]
        problem = Problem(
            A=repeated(self.A, len(self)),
            c=np.zeros(self.lower[:, m:].size),
            row_lower=self.lower[:, :m].ravel(),
            row_upper=self.upper[:, :m].ravel(),
            lower=self.lower[:, m:].ravel(),
            upper=self.upper[:, m:].ravel(),
        )
        rows = m * np.arange(len(self))[:, None] + self.rows
        return Readings(problem, rows.ravel(), self.sigma.ravel(), (), ())


class Meters:
    """A model, with the sigma of each quantity that a series measures."""

    def __init__(self, model: Problem, entries: Sequence[Entry], max_sigmas: float | None) -> None:
        """Raises InputError for an entry that does not suit the model."""
        Readings.of(model, [replace(entry, value=1.0) for entry in entries], max_sigmas)
        at_zero = [replace(entry, value=0.0, sigma=1.0, is_percent=False) for entry in entries]
        self.model, self._zeros = model, Readings.of(model, at_zero, max_sigmas)
        self.names, self.max_sigmas = self._zeros.names, self._zeros.max_sigmas
        self.is_percent = np.array([entry.is_percent for entry in entries])
        self._sigma = np.array([entry.sigma for entry in entries])
        self._units = np.concatenate(natural_units(self._zeros.problem.A))
        self.is_row = self._zeros.rows < len(model.row_names)

    @property
    def quantities(self) -> tuple[str, ...]:
        """What a stamp gives values for: all columns, and then the measured rows."""
        columns = set(self.model.column_names)
        rows = compress(self.names, self.is_row)
        return *self.model.column_names, *(f"{n} (row)" if n in columns else n for n in rows)

    @property
    def size(self) -> int:
        """The rows, columns and entries of one stamp."""
        return len(self._units) + self._zeros.problem.A.nnz

    def completed(self, values: Dense) -> Dense:
        """With gaps for the meters beyond those given, and zero where a sigma would vanish."""
        lacking = len(self.names) - values.shape[1]
        values = np.pad(values, ((0, 0), (0, lacking)), constant_values=np.nan)
        sigma = self.sigma_at(values)
        return np.where((sigma > 0) & (sigma <= LEAST_SIGMA), 0.0, values)

    def sigma_at(self, values: Dense) -> Dense:
        sigma = np.where(self.is_percent, self._sigma * np.abs(values) / 100, self._sigma)
        return np.where(np.isnan(values), 0.0, sigma)

    def stack(self, values: Dense) -> Stack:
        problem, rows, is_gap = self._zeros.problem, self._zeros.rows, np.isnan(values)
        lower, upper = (np.tile(ends, (len(values), 1)) for ends in bounds_rows_first(problem))
        lower[:, rows] = np.where(is_gap, -np.inf, lower[:, rows] + values)
        upper[:, rows] = np.where(is_gap, np.inf, upper[:, rows] + values)
        return Stack(problem.A, rows, self._units, lower, upper, self.sigma_at(values))

    def readings(self, stamp: Stack) -> Readings:
        """A stack of one stamp, with its names."""
        readings, is_read, named = stamp.as_readings(), stamp.is_read[0], self._zeros.problem
        rows, columns = named.row_names, named.column_names
        return replace(
            readings,
            problem=replace(readings.problem, row_names=rows, column_names=columns),
            rows=readings.rows[is_read],
            sigma=readings.sigma[is_read],
            names=tuple(compress(self.names, is_read)),
            kinds=tuple(compress(self._zeros.kinds, is_read)),
            max_sigmas=self.max_sigmas,
        )


def repeated(A: Sparse, count: int) -> Sparse:
    """The block-diagonal matrix with `count` copies of a CSC matrix."""
    (m, n), blocks = A.shape, np.arange(count)[:, None]
    starts = np.append(A.indptr[:-1] + A.nnz * blocks, A.nnz * count)
    arrays = np.tile(A.data, count), (A.indices + m * blocks).ravel(), starts
    return sparse.csc_array(arrays, shape=(m * count, n * count))
