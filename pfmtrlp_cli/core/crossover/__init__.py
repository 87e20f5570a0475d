"""From a point near the optimum to an optimal basis."""

from pfmtrlp_cli.core.crossover.driver import cross_over
from pfmtrlp_cli.core.crossover.outcome import Crossover

__all__ = ["Crossover", "cross_over"]
