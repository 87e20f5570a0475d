"""From a point near the optimum to an optimal basis."""

from pfmtrlp_cli.core.crossover.stages import Crossover, mended, resumed

__all__ = ["Crossover", "mended", "resumed"]
