"""From a point near the optimum to an optimal basis."""

from pfmtrlp_cli.core.crossover.outcome import Crossover
from pfmtrlp_cli.core.crossover.stages import cross_over

__all__ = ["Crossover", "cross_over"]
