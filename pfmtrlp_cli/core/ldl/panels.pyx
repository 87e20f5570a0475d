"""The pattern of the factor: its supernodes, cut into panels, and which of them update which."""

cimport cython
from libc.stdint cimport int64_t

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.ordering.elimination cimport Elimination
from pfmtrlp_cli.core.ordering.graph cimport Graph
from pfmtrlp_cli.core.watch cimport Watch

# BLAS is at full speed at this width, and a wider panel would store more of its upper triangle.
cdef int WIDEST = 256
# A supernode joins its parent if that stores no more zeros than this, plus this share of both.
cdef double FREE_ZEROS = 16, SHARE_OF_ZEROS = 0.15


@cython.final
cdef class Panels:
    """The nodes below `positive` have positive pivots, and the others negative ones.

    Within a supernode, any order gives the same pattern. The negative pivots go first, because
    those are columns of A, on which the pivots of its rows may depend for their size.
    """

    def __cinit__(
        self,
        Graph graph not None,
        Elimination elimination not None,
        int positive,
        Watch watch not None,
    ):
        cdef Arena scratch = Arena()
        cdef int size = graph.size
        if elimination.size != size:
            raise ValueError("the order belongs to another graph")
        self.arena, self.size = Arena(), size
        self.pivot_of, self.panel_of = self.arena.ints(size), self.arena.ints(size)
        cdef int* first = scratch.ints(size + 1)
        cdef int* node_at = scratch.ints(size)
        cdef int** rows = <int**>scratch.zeros(size + 1, sizeof(int*))
        cdef int supernodes
        with nogil:
            supernodes = find_supernodes(elimination, first)
            number_pivots(self, elimination.order, first, supernodes, positive, node_at)
            find_rows(self, graph, elimination, first, supernodes, node_at, rows, scratch, watch)
            cut_into_panels(self, first, supernodes, positive, node_at, rows)


cdef int find_supernodes(Elimination elimination, int* first) noexcept nogil:
    """Chains of the tree whose columns have almost one pattern. Returns how many there are."""
    cdef int k = 0, end, count = 0
    cdef double width, stored, zeros, entries = 0, own
    cdef const int* counts = elimination.counts
    cdef const int* parent = elimination.parent
    while k < elimination.size:
        end, own = k + 1, counts[k]
        while end < elimination.size and parent[end - 1] == end:
            if counts[end] != counts[end - 1] - 1:
                break
            end, own = end + 1, own + counts[end]
        zeros, stored = 1, 0
        if count and parent[k - 1] == k:
            width = end - first[count - 1]
            stored = width * (width - 1) / 2 + width * counts[end - 1]
            zeros = stored - entries - own
        if stored and zeros <= FREE_ZEROS + SHARE_OF_ZEROS * stored:
            entries += own
        else:
            first[count], entries = k, own
            count += 1
        k = end
    first[count] = elimination.size
    return count


cdef void number_pivots(
    Panels panels, const int* order, const int* first, int supernodes, int positive, int* node_at
) noexcept nogil:
    """For now, `panel_of` holds each pivot's supernode."""
    cdef int s, k, is_positive, pivot = 0
    for s in range(supernodes):
        for is_positive in range(2):
            for k in range(first[s], first[s + 1]):
                if (order[k] < positive) == is_positive:
                    node_at[pivot], panels.panel_of[pivot] = order[k], s
                    panels.pivot_of[order[k]] = pivot
                    pivot += 1


cdef int find_rows(
    Panels panels,
    Graph graph,
    Elimination elimination,
    const int* first,
    int supernodes,
    const int* node_at,
    int** rows,
    Arena scratch,
    Watch watch,
) except -1 nogil:
    """Row i of L reaches the supernodes on the tree's paths from its neighbours up to i."""
    cdef int s, i, p, last
    cdef int64_t total = 0
    cdef int* parent = scratch.ints(supernodes)
    cdef int* filled = scratch.ints(supernodes)
    cdef int* reached = scratch.ints(supernodes)
    cdef const int* supernode_of = panels.panel_of
    for s in range(supernodes):
        total += first[s + 1] - first[s] + elimination.counts[first[s + 1] - 1] - 1
    rows[0] = panels.arena.ints(total)
    for s in range(supernodes):
        last = first[s + 1] - 1
        rows[s + 1] = rows[s] + (last - first[s] + elimination.counts[last])
        parent[s] = supernode_of[elimination.parent[last]] if elimination.parent[last] >= 0 else s
    for i in range(panels.size):
        s = supernode_of[i]
        rows[s][filled[s]], reached[s] = i, i + 1
        filled[s] += 1
        for p in range(graph.start[node_at[i]], graph.start[node_at[i] + 1]):
            if panels.pivot_of[graph.index[p]] < i:
                s = supernode_of[panels.pivot_of[graph.index[p]]]
                while reached[s] != i + 1:
                    rows[s][filled[s]], reached[s] = i, i + 1
                    filled[s] += 1
                    s = parent[s]
        watch.tick(graph.start[node_at[i] + 1] - graph.start[node_at[i]])
    return 0


cdef int cut_into_panels(
    Panels panels, const int* first, int supernodes, int positive, const int* node_at, int** rows
) except -1 nogil:
    cdef int s, k, end, pieces, width, most = 0
    cdef bint is_positive
    cdef Panel* panel
    for s in range(supernodes):
        most += min(first[s + 1] - first[s], 2 + (first[s + 1] - first[s]) // WIDEST)
    panels.panel = <Panel*>panels.arena.zeros(most, sizeof(Panel))
    for s in range(supernodes):
        k = first[s]
        while k < first[s + 1]:
            end, is_positive = k, node_at[k] < positive
            while end < first[s + 1] and (node_at[end] < positive) == is_positive:
                panels.panel_of[end] = panels.count
                end += 1
            pieces = (end - k + WIDEST - 1) // WIDEST
            width = (end - k + pieces - 1) // pieces
            panel = &panels.panel[panels.count]
            panel.first, panel.width, panel.sign = k, width, 1 if is_positive else -1
            panel.rows = rows[s] + (k - first[s])
            panel.height, panel.offset = <int>(rows[s + 1] - panel.rows), panels.entries
            panels.entries += <int64_t>panel.height * width
            panels.widest = max(panels.widest, width)
            panels.tallest = max(panels.tallest, panel.height)
            panels.count += 1
            k += width
    return 0


@cython.final
cdef class Schedule:
    """For each panel, the sources that update it, in a fixed order.

    Call `note` for all sources, then `allocate`, then `note` for all of them again.
    """

    def __cinit__(self, Panels panels not None):
        self.arena, self.panels = Arena(), panels
        self.start = self.arena.longs(panels.count + 2)

    cdef void note(self, int source, const int* rows, int first, int end, int sign) noexcept nogil:
        """A source with the ascending rows[first:end] updates their panels, if of this sign."""
        cdef int target, count
        cdef Panel* panel
        while first < end:
            target, count = self.panels.panel_of[rows[first]], 1
            panel = &self.panels.panel[target]
            while first + count < end and rows[first + count] < panel.first + panel.width:
                count += 1
            if panel.sign == sign and self.updates == NULL:
                self.start[target + 2] += 1
            elif panel.sign == sign:
                self.updates[self.start[target + 1]] = Update(source, first, count)
                self.start[target + 1] += 1
            first += count

    cdef int allocate(self) except -1 nogil:
        cdef int target
        for target in range(self.panels.count):
            self.start[target + 2] += self.start[target + 1]
        self.updates = <Update*>self.arena.zeros(self.start[self.panels.count + 1], sizeof(Update))
        return 0
