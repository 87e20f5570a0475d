from enum import IntEnum

from pfmtrlp_cli.core.ordering.elimination import Elimination
from pfmtrlp_cli.core.ordering.graph import Graph
from pfmtrlp_cli.core.watch import Watch

class Rule(IntEnum):
    DEGREE = 0
    FILL = 1

def order_by(graph: Graph, rule: Rule, watch: Watch) -> Elimination: ...
