from pfmtrlp_cli.core.lp import Lp
from pfmtrlp_cli.core.watch import Watch
from pfmtrlp_cli.model.arrays import Places, Vector

class Crossover:
    places: Places
    x: Vector
    y: Vector
    pushes: int
    push_pivots: int
    simplex_steps: int
    is_optimal: bool
    def __init__(
        self,
        lp: Lp,
        x: Vector,
        y: Vector,
        watch: Watch,
        *,
        primal_tolerance: float = ...,
        dual_tolerance: float = ...,
    ) -> None: ...
    def clean_up(self, most_steps: int) -> None: ...

def mended(lp: Lp, start: Places, watch: Watch, most_steps: int) -> tuple[Places, int, bool]: ...
def resumed(
    lp: Lp, start: Places, watch: Watch, most_steps: int, primal_tolerance: float = ...
) -> tuple[Places, int, bool]: ...
