from pfmtrlp_cli.core.scaling import Scaled

VISIBLE: float

class Rounding:
    def __init__(self, scaled: Scaled) -> None: ...
    @property
    def of_matrix(self) -> float: ...
    @property
    def of_costs(self) -> float: ...
