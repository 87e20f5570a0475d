import numpy as np
from numpy.typing import NDArray

from pfmtrlp_cli.core.lp import Lp
from pfmtrlp_cli.core.watch import Watch
from pfmtrlp_cli.model.arrays import Vector

class Presolved:
    @property
    def lp(self) -> Lp: ...
    @property
    def kept(self) -> NDArray[np.intc]: ...
    def restore(self, x: Vector, y: Vector) -> tuple[Vector, Vector]: ...
    def restore_basis(
        self, x: Vector, y: Vector, places: NDArray[np.int8]
    ) -> tuple[Vector, Vector, NDArray[np.int8]]: ...

def presolve(lp: Lp, watch: Watch, tolerance: float = ...) -> Presolved: ...
