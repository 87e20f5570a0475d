from pfmtrlp_cli.core.ordering.elimination cimport Elimination
from pfmtrlp_cli.core.ordering.graph cimport Graph
from pfmtrlp_cli.core.watch cimport Watch


cpdef Elimination quick_order(Graph graph, Watch watch, double most_flops=*, double most_work=*)
cpdef Elimination better_order(Graph graph, Elimination first, Watch watch)
