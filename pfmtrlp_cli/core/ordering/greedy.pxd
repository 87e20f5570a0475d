from pfmtrlp_cli.core.ordering.elimination cimport Elimination
from pfmtrlp_cli.core.ordering.graph cimport Graph
from pfmtrlp_cli.core.watch cimport Watch


# What the next pivot has least of.
cpdef enum Rule:
    DEGREE
    FILL


cdef Elimination greedy_order(
    Graph graph, Rule rule, const int* stage, Watch watch, double most_flops=*, double most_work=*
)
