from pfmtrlp_cli.core.kkt.system import KktSystem
from pfmtrlp_cli.core.sparse import Matrix
from pfmtrlp_cli.core.watch import Watch

class Iterative(KktSystem):
    steps: int

def kkt_system(A: Matrix, watch: Watch) -> KktSystem: ...
def iterative(A: Matrix, watch: Watch) -> Iterative: ...
