from pfmtrlp_cli.core.crossover.outcome import Crossover
from pfmtrlp_cli.core.lp import Lp
from pfmtrlp_cli.core.watch import Watch
from pfmtrlp_cli.model.arrays import Vector

def cross_over(
    lp: Lp,
    x: Vector,
    y: Vector,
    watch: Watch,
    *,
    primal_tolerance: float = ...,
    dual_tolerance: float = ...,
    most_steps: int,
) -> Crossover: ...
