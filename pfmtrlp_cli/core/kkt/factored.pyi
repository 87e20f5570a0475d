from pfmtrlp_cli.core.kkt.system import KktSystem
from pfmtrlp_cli.core.sparse import Matrix
from pfmtrlp_cli.core.watch import Watch

class Factored(KktSystem):
    mended: int

def factored(A: Matrix, watch: Watch, *, normal_only: bool = False) -> Factored: ...
