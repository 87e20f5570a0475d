from pfmtrlp_cli.core.ordering.graph cimport Graph
from pfmtrlp_cli.core.watch cimport Watch


# What the next pivot has least of.
cpdef enum Rule:
    DEGREE
    FILL
    MEAN_FILL


cdef double greedy_order(
    Graph graph, Rule rule, const int* stage, int* order, Watch watch
) except -1
