from pfmtrlp_cli.core.sparse import Matrix
from pfmtrlp_cli.model.arrays import Vector

class KktSystem:
    A: Matrix
    kept: int
    solve_cost: float
    iteration_cost: float
    is_direct: bool
    def factor(self, d: Vector, e: Vector | float) -> None: ...
    def solve(self, r: Vector, g: Vector | None = None) -> tuple[Vector, Vector]: ...
