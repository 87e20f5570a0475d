"""Which orderings are worth their cost. Costs are in steps of an indexed inner loop."""

from libc.math cimport INFINITY

from pfmtrlp_cli.core.ordering.dissection cimport MOST_ROUNDS, Dissection
from pfmtrlp_cli.core.ordering.elimination cimport Elimination
from pfmtrlp_cli.core.ordering.graph cimport Graph
from pfmtrlp_cli.core.ordering.greedy cimport Rule, greedy_order
from pfmtrlp_cli.core.watch cimport Watch

# An order serves about this many factorisations, in which a flop and an entry of L cost this much.
cdef double FACTORISATIONS = 20, PER_FLOP = 0.05, PER_FILL = 12
# The cost of a greedy order, for each step of its search and for the tree of each entry and node.
cdef double PER_SEARCH_STEP = 2, TREE_PER_ENTRY = 5, TREE_PER_NODE = 100
# The cost of finding the separators.
cdef double CUTS_PER_ENTRY = 60, CUTS_PER_NODE = 2000
# A trial may cost the share of the factorisations that it can be expected to save. That is large
# for the first dissection, and small for another way to order its separators or for minimum degree.
cdef double FIRST_SHARE = 0.3, VARIANT_SHARE = 0.06
# The k-th further dissection is held to 1/k of this share, and there are at most so many.
cdef double REPEAT_SHARE = 0.03
cdef int MOST_REPEATS = 4
# On most graphs, it is best to nest only the top separators.
cdef int TOP_ROUNDS = 2


cpdef Elimination quick_order(
    Graph graph, Watch watch, double most_flops=INFINITY, double most_work=INFINITY
):
    """An order that costs about one interior iteration. None if it runs into one of the limits."""
    if graph is None or watch is None:
        raise TypeError("expected a graph and a watch, not None")
    return greedy_order(graph, Rule.FILL, NULL, watch, most_flops, most_work)


cpdef Elimination better_order(Graph graph, Elimination first, Watch watch):
    """The best of `first` and of the orders that cost little beside the factorisations."""
    if graph is None or first is None or watch is None:
        raise TypeError("expected a graph, an order and a watch, not None")
    if first.size != graph.size:
        raise ValueError("the order is not one of this graph")
    cdef double entries = graph.start[graph.size], size = graph.size
    cdef double greedy = (
        PER_SEARCH_STEP * first.work + TREE_PER_ENTRY * entries + TREE_PER_NODE * size
    )
    cdef double cuts = CUTS_PER_ENTRY * entries + CUTS_PER_NODE * size
    cdef Elimination best = first
    cdef Dissection dissection
    cdef int k
    for k in range(1 + MOST_REPEATS):
        if cuts + greedy >= (REPEAT_SHARE / k if k else FIRST_SHARE) * cost(best):
            break
        dissection = Dissection(graph, k, watch)
        best = cheaper(best, dissection.order(TOP_ROUNDS))
        if best is not first and greedy < VARIANT_SHARE * cost(first):
            best = cheaper(best, dissection.order(MOST_ROUNDS))
    if best is first and greedy < VARIANT_SHARE * cost(best):
        best = cheaper(best, greedy_order(graph, Rule.DEGREE, NULL, watch))
    return best


cdef double cost(Elimination elimination) noexcept:
    return FACTORISATIONS * (PER_FLOP * elimination.flops + PER_FILL * elimination.fill)


cdef Elimination cheaper(Elimination first, Elimination second):
    return second if cost(second) < cost(first) else first
