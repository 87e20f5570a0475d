from pfmtrlp_cli.core.ipm.standard import StandardLp
from pfmtrlp_cli.model.arrays import Vector

class Iterate:
    lp: StandardLp
    x: Vector
    y: Vector
    z: Vector
    s: Vector
    primal_residual: Vector
    dual_residual: Vector
    primal_norm: float
    dual_norm: float
    gap: float
    mu: float
    def soften(self, W: Vector) -> None: ...
    def variables(self) -> Vector: ...
    def prices(self) -> Vector: ...
