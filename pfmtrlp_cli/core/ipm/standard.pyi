from pfmtrlp_cli.core.kkt.system import KktSystem
from pfmtrlp_cli.core.lp import Lp
from pfmtrlp_cli.core.sparse import Matrix
from pfmtrlp_cli.core.watch import Watch
from pfmtrlp_cli.model.arrays import Indices, Vector

class StandardLp:
    given: Lp
    A: Matrix
    system: KktSystem
    m: int
    n: int
    free: int
    boxed: int
    row_units: Vector
    right_hand_side: Vector
    upper_bounds: Vector
    origins: Indices
    def __init__(self, lp: Lp, units: Vector, objective_unit: float, watch: Watch) -> None: ...
