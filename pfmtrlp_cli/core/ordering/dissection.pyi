from pfmtrlp_cli.core.ordering.elimination import Elimination
from pfmtrlp_cli.core.ordering.graph import Graph
from pfmtrlp_cli.core.watch import Watch

class Dissection:
    def __init__(self, graph: Graph, seed: int, watch: Watch) -> None: ...
    def order(self, nested: int) -> Elimination: ...
