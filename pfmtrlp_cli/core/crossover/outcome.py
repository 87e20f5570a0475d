"""What crossover hands back."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pfmtrlp_cli.model.arrays import Vector


@dataclass(frozen=True)
class Crossover:
    """A nonsingular basis with its basic solution, whether or not that is optimal."""

    places: NDArray[np.int8]
    """A `Place` for each column, and then for each row."""
    x: Vector
    y: Vector
    pushes: int
    """The variables and reduced costs that were moved to a bound or to zero."""
    push_pivots: int
    """The pushes that changed the basis."""
    simplex_steps: int
    is_optimal: bool
    """Within the tolerances that were asked for."""
