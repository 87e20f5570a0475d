"""What an order makes of the factor: its elimination tree and the lengths of its columns."""

cimport cython

from pfmtrlp_cli.core.memory cimport Arena, int_array
from pfmtrlp_cli.core.ordering.graph cimport Graph
from pfmtrlp_cli.core.watch cimport Watch


@cython.final
cdef class Elimination:
    """A postorder in which each node's last child is the one with the longest column."""

    def __init__(self):
        raise TypeError("use Elimination.of")

    @staticmethod
    def of(Graph graph not None, order):
        """The postorder that has the same fill as `order`."""
        cdef Arena arena = Arena()
        cdef int* nodes = arena.ints_from(order, graph.size, graph.size)
        cdef int* seen = arena.ints(graph.size)
        cdef int k
        for k in range(graph.size):
            if seen[nodes[k]]:
                raise ValueError(f"the order has node {nodes[k]} twice")
            seen[nodes[k]] = True
        return new_elimination(graph, nodes, Watch())

    def arrays(self):
        """Copies of the order, the parents and the counts."""
        order, parent = int_array(self.order, self.size), int_array(self.parent, self.size)
        return order, parent, int_array(self.counts, self.size)


cdef Elimination new_elimination(Graph graph, const int* order, Watch watch):
    """The postorder that has the same fill as `order`, in time about linear in the graph."""
    cdef Elimination tree = Elimination.__new__(Elimination)
    cdef Arena scratch = Arena()
    cdef int k, n = graph.size
    tree.arena = Arena()
    tree.order, tree.parent = tree.arena.ints(n), tree.arena.ints(n)
    tree.counts, tree.size = tree.arena.ints(n), n
    with nogil:
        for k in range(n):
            tree.order[k] = order[k]
        find_parents(tree, graph, scratch, watch)
        put_in_postorder(tree, scratch)
        count_columns(tree, graph, scratch, watch)
        put_in_postorder(tree, scratch)
        for k in range(n):
            tree.fill += tree.counts[k]
            tree.flops += <double>tree.counts[k] * tree.counts[k]
    return tree


cdef int* positions(Elimination tree, Arena scratch) except NULL nogil:
    cdef int* position = scratch.ints(tree.size)
    cdef int k
    for k in range(tree.size):
        position[tree.order[k]] = k
    return position


cdef inline int root_of(int* above, int k) noexcept nogil:
    """The root of a disjoint set, which is above itself. Halves the path."""
    while above[k] != k:
        above[k] = above[above[k]]
        k = above[k]
    return k


cdef int find_parents(Elimination tree, Graph graph, Arena scratch, Watch watch) except -1 nogil:
    """Liu's method: a node adopts the roots of the subtrees that hold its earlier neighbours."""
    cdef int* position = positions(tree, scratch)
    cdef int* above = scratch.ints(tree.size)
    cdef const int* index = graph.index
    cdef int j, k, p, node
    for k in range(tree.size):
        node, tree.parent[k], above[k] = tree.order[k], -1, k
        for p in range(graph.start[node], graph.start[node + 1]):
            j = position[index[p]]
            if j < k and above[j] != k:
                j = root_of(above, j)
                if j != k:
                    tree.parent[j] = above[j] = k
        watch.tick(1 + graph.start[node + 1] - graph.start[node])
    return 0


cdef int put_in_postorder(Elimination tree, Arena scratch) except -1 nogil:
    """Renumber the tree. Siblings keep their order, but for the one with the largest count."""
    cdef int k, up, n = tree.size, free_below = n
    cdef int* subtree = scratch.ints(n)
    cdef int* last_child = scratch.ints(n)
    cdef int* place = scratch.ints(n)
    cdef int* room = scratch.ints(n)  # where the places left for a node's other children end
    for k in range(n):
        last_child[k] = -1
    for k in range(n):
        subtree[k] += 1
        up = tree.parent[k]
        if up >= 0:
            subtree[up] += subtree[k]
            if last_child[up] < 0 or tree.counts[k] >= tree.counts[last_child[up]]:
                last_child[up] = k
    for k in range(n - 1, -1, -1):
        up = tree.parent[k]
        if up < 0:
            place[k] = free_below - 1
            free_below -= subtree[k]
        elif last_child[up] == k:
            place[k] = place[up] - 1
        else:
            place[k] = room[up] - 1
            room[up] -= subtree[k]
        room[k] = place[k] - (subtree[last_child[k]] if last_child[k] >= 0 else 0)
    for k in range(n):
        if tree.parent[k] >= 0:
            tree.parent[k] = place[tree.parent[k]]
    move(tree.order, place, room, n)
    move(tree.parent, place, room, n)
    move(tree.counts, place, room, n)
    return 0


cdef void move(int* values, const int* place, int* work, int count) noexcept nogil:
    cdef int k
    for k in range(count):
        work[place[k]] = values[k]
    for k in range(count):
        values[k] = work[k]


cdef int count_columns(Elimination tree, Graph graph, Arena scratch, Watch watch) except -1 nogil:
    """The method of Gilbert, Ng and Peyton, for a tree in postorder.

    Row i of L is a subtree with root i. It adds one at each of its leaves, and takes one away where
    the paths from successive leaves meet and above its root. A column's count is then the sum over
    its descendants.
    """
    cdef int i, k, p, node, up, first, n = tree.size
    cdef int* position = positions(tree, scratch)
    cdef int* descendants = scratch.ints(n)
    cdef int* latest = scratch.ints(n)  # the last column so far in which each row has an entry
    cdef int* above = scratch.ints(n)
    cdef int* counts = tree.counts
    cdef const int* index = graph.index
    for k in range(n):
        above[k], latest[k] = k, -1
    for k in range(n):
        node, up, first = tree.order[k], tree.parent[k], k - descendants[k]
        counts[k] += first == k
        for p in range(graph.start[node], graph.start[node + 1]):
            i = position[index[p]]
            if i > k:
                if latest[i] < first:
                    counts[k] += 1
                    if latest[i] >= 0:
                        counts[root_of(above, latest[i])] -= 1
                latest[i] = k
        if up >= 0:
            above[k] = up
            descendants[up] += descendants[k] + 1
            counts[up] += counts[k] - 1
        watch.tick(1 + graph.start[node + 1] - graph.start[node])
    return 0
