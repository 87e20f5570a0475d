"""How far an optimal basis holds."""

from dataclasses import dataclass

import numpy as np

from pfmtrlp_cli.model.arrays import Mask, Vector


@dataclass(frozen=True, eq=False)
class Ranging:
    cost: Vector
    """As it was solved, with any noise."""
    cost_range: Vector
    """For each column, the least and the greatest cost at which the basis stays optimal."""
    rhs: Vector
    """The bound of each row that is ranged, after any repair. NaN for a row without one."""
    rhs_range: Vector
    one_sided_prices: Vector
    """∂objective/∂rhs as it falls and as it rises. Infinite where that leaves no feasible point,
    and both NaN where they were not checked."""

    @property
    def is_unchecked(self) -> Mask:
        return np.isnan(self.one_sided_prices[:, 0])

    @property
    def price_differs(self) -> Mask:
        down, up = self.one_sided_prices.T
        return np.asarray((down < up) | (down > up))
