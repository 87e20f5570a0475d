"""Which orderings are worth their cost."""

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.ordering.elimination cimport Elimination, new_elimination
from pfmtrlp_cli.core.ordering.graph cimport Graph
from pfmtrlp_cli.core.ordering.greedy cimport Rule, greedy_order
from pfmtrlp_cli.core.watch cimport Watch


cpdef Elimination quick_order(Graph graph, Watch watch):
    """An order that costs about as much as one interior iteration."""
    if graph is None or watch is None:
        raise TypeError("expected a graph and a watch, not None")
    return greedy(graph, Rule.MEAN_FILL, watch)


cpdef Elimination better_order(Graph graph, Elimination first, Watch watch):
    """The best of `first` and of the orders that cost little beside the factorisations."""
    if graph is None or first is None or watch is None:
        raise TypeError("expected a graph, an order and a watch, not None")
    if first.size != graph.size:
        raise ValueError("the order is not one of this graph")
    if first.flops < 1000.0 * graph.start[graph.size]:
        return first
    cdef Elimination other = greedy(graph, Rule.DEGREE, watch)
    return other if other.flops < first.flops else first


cdef Elimination greedy(Graph graph, Rule rule, Watch watch):
    cdef Arena arena = Arena()
    cdef int* order = arena.ints(graph.size)
    greedy_order(graph, rule, NULL, order, watch)
    return new_elimination(graph, order, watch)
