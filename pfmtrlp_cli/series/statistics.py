"""The statistics of one instant, taken of a whole stack and laid out with a line for each stamp."""

import numpy as np

from pfmtrlp_cli.model.arrays import Dense, Mask, Vector
from pfmtrlp_cli.model.series import Stack
from pfmtrlp_cli.solvers.readings import statistics


class Statistics:
    """P projects the shifts, in sigmas, onto the conditions that the balances put on them."""

    def __init__(self, stack: Stack, active: Mask) -> None:
        """`active` marks the rows and then the columns whose bounds count as equations."""
        self.stack, self.active, self.sigma = stack, active, stack.sigma
        rows, columns = np.hsplit(active, [stack.A.shape[0]])
        self._whole = statistics.Statistics(stack.as_readings(), np.append(rows, columns))
        self.diagonal = self._by_stamp(self._whole.redundancy)
        """Of P. Zero for a reading that nothing checks."""
        self._checked = self._whole.checked.reshape(self.diagonal.shape)

    @property
    def is_stiff(self) -> Mask:
        """The readings that others check, but whose sigma is too small for a shift to show it."""
        return self._checked & (self.diagonal <= statistics.LEAST_REDUNDANCY)

    @property
    def is_fine(self) -> Mask:
        """The readings that others check, with a sigma far below the largest of their stamp."""
        sigma = self.sigma / self.stack.units[self.stack.rows]
        return self._checked & (sigma <= statistics.FINE * sigma.max(axis=1, keepdims=True))

    @property
    def freedom(self) -> Vector:
        return self.diagonal.sum(axis=1).round()

    @property
    def column_deviations(self) -> Dense:
        """NaN where a column is unobservable."""
        return self._by_stamp(self._whole.column_sigma)

    @property
    def reading_deviations(self) -> Dense:
        return self._by_stamp(self._whole.repaired_sigma)

    def project(self, u: Dense) -> Dense:
        return self._by_stamp(self._whole.times(u.ravel()))

    def _by_stamp(self, values: Vector) -> Dense:
        return values.reshape(len(self.stack), -1)
