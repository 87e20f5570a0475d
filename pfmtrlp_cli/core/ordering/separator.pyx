"""A light set of nodes that cuts a graph in two, by the multilevel method.

The graph is coarsened until it is small, and cut there. The separator is carried back through the
levels, and improved on each by the moves of Fiduccia and Mattheyses, to one side at a time.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int8_t, uint64_t
from libc.string cimport memcpy, memset

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.ordering.coarsening cimport (
    Level,
    contract,
    degree,
    match,
    random_below,
    release,
)
from pfmtrlp_cli.core.watch cimport Watch

cdef enum:
    # Few enough nodes for a side grown from any one of them to find a good cut.
    COARSEST = 100
    # Cuts differ most by how the coarse levels fall. So the graph is shrunk by this factor only
    # once, and from there it is cut in several ways, each the best of a few grown sides.
    SHARED_SHRINKING = 8
    CUTS = 3
    GROWTHS = 2
    # A level usually halves the graph, so these are seldom reached.
    MOST_LEVELS = 64
    MOST_SWEEPS = 10
    # A sweep ends after this many moves without a better cut, or fewer for a small separator.
    PATIENCE = 1000
    PATIENCE_PER_MEMBER = 3

# It also ends once the cut costs this many times the best, from where it seldom comes back.
cdef double SETBACK = 2
# A side may grow to this share. The graphs of linear programs often have their good cuts far from
# the middle.
cdef double LARGEST_SIDE = 0.85
# A group weighs at most this many times the mean of the coarsest level, so that sides can be even.
cdef double HEAVIEST_GROUP = 1.5
# A level that would keep more than this share of the nodes is not worth making.
cdef double STALLED = 0.9


cdef Bisector new_bisector(int size, uint64_t seed, Watch watch):
    """For graphs of up to this size."""
    cdef Bisector bisector = Bisector.__new__(Bisector)
    cdef Arena arena = Arena()
    bisector.arena, bisector.watch, bisector.seed = arena, watch, seed
    bisector.side, bisector.place = arena.flags(size), arena.ints(size)
    bisector.members, bisector.moved = arena.ints(size), arena.ints(size)
    bisector.heap = <Candidate*>arena.zeros(size, sizeof(Candidate))
    return bisector


@cython.final
cdef class Bisector:
    def __init__(self):
        raise TypeError("only compiled code can make a bisector")

    cdef int bisect(self, Level* graph) except -1 nogil:
        """Set `side` and `weights` for a connected graph. A side may be empty."""
        return self.search(graph, max(graph.size // SHARED_SHRINKING, <int>COARSEST))

    cdef int search(self, Level* graph, int smallest) except -1 nogil:
        """Coarsen to about `smallest` nodes, cut there, and carry the cut back."""
        cdef Level[MOST_LEVELS] levels
        cdef Level* level = &levels[0]
        cdef int groups, depth = 0
        cdef int heaviest = <int>(HEAVIEST_GROUP * graph.total_weight / <int>COARSEST) + 1
        level[0] = graph[0]
        while level.size > smallest and depth + 1 < MOST_LEVELS:
            groups = match(level, heaviest, &self.seed, self.arena, self.watch)
            if groups > STALLED * level.size:
                break
            contract(level, groups, level + 1, self.arena, self.watch)
            level, depth = level + 1, depth + 1
        self.take_best(level, smallest == COARSEST)
        for depth in range(depth, 0, -1):
            release(&levels[depth], self.arena)
            self.project(&levels[depth - 1])
        return 0

    cdef int take_best(self, Level* graph, bint is_coarsest) except -1 nogil:
        cdef int8_t* best = self.arena.flags(graph.size)
        cdef double least = INFINITY
        cdef int _turn
        for _turn in range(GROWTHS if is_coarsest else CUTS):
            if is_coarsest:
                self.grow(graph)
            else:
                self.search(graph, COARSEST)
            if self.cost() <= least:
                least = self.cost()
                memcpy(best, self.side, graph.size)
        memcpy(self.side, best, graph.size)
        self.arena.release(best)
        self.take_stock(graph)
        return 0

    cdef int grow(self, const Level* graph) except -1 nogil:
        """Grow one side from a random node."""
        memset(self.side, RIGHT, graph.size)
        self.side[random_below(graph.size, &self.seed)] = SEPARATOR
        self.take_stock(graph)
        self.sweep(graph, LEFT, graph.size, INFINITY)
        return self.refine(graph)

    cdef int project(self, const Level* graph) except -1 nogil:
        """Put each node on the side of its group, whose number is no higher than its own."""
        cdef int i
        for i in range(graph.size - 1, -1, -1):
            self.side[i] = self.side[graph.group[i]]
        self.take_stock(graph)
        return self.refine(graph)

    cdef void take_stock(self, const Level* graph) noexcept nogil:
        """Set `weights` and `members` from `side`."""
        cdef int i
        self.weights[LEFT] = self.weights[RIGHT] = self.weights[SEPARATOR] = self.member_count = 0
        for i in range(graph.size):
            self.weights[self.side[i]] += graph.weight[i]
            if self.side[i] == SEPARATOR:
                self.members[self.member_count] = i
                self.member_count += 1

    cdef int refine(self, const Level* graph) except -1 nogil:
        """Sweep to either side in turn, from the lighter one, for as long as it helps."""
        cdef int turn, patience, to = LEFT if self.weights[LEFT] < self.weights[RIGHT] else RIGHT
        for turn in range(MOST_SWEEPS):
            patience = min(PATIENCE_PER_MEMBER * self.member_count, <int>PATIENCE)
            if not self.sweep(graph, to, patience, SETBACK) and turn > 0:
                break
            to = 1 - to
        return 0

    cdef bint sweep(self, const Level* graph, int to, int patience, double setback) except -1 nogil:
        """Move nodes from the separator to one side, and keep the best cut on the way.

        Returns whether that is better than the first.
        """
        cdef int i, source = 1 - to, moves = 0, kept_moves = 0, kept_members = self.member_count
        cdef int[3] kept_weights = self.weights
        cdef double cost, least = self.cost()
        self.rank_members(graph, source)
        while self.heap_size > 0 and moves - kept_moves < patience and self.weights[source] > 0:
            i = self.pop()
            if self.weights[to] + graph.weight[i] > LARGEST_SIDE * graph.total_weight:
                break
            self.move(graph, i, to)
            self.moved[moves], cost = i, self.cost()
            moves += 1
            if cost < least:
                least, kept_moves, kept_members = cost, moves, self.member_count
                kept_weights = self.weights
            elif cost > setback * least:
                break
        self.undo(moves, kept_moves, kept_members, source)
        self.weights = kept_weights
        return kept_moves > 0

    cdef int rank_members(self, const Level* graph, int source) except -1 nogil:
        """Put the separator in the heap, with ties broken at random."""
        cdef int i, j, k, p, gain
        for k in range(self.member_count):
            j = random_below(k + 1, &self.seed)
            self.members[k], self.members[j] = self.members[j], self.members[k]
        for k in range(self.member_count):
            i = self.members[k]
            gain = graph.weight[i]
            for p in range(graph.start[i], graph.start[i + 1]):
                j = graph.index[p]
                gain -= graph.weight[j] * (self.side[j] == source)
            self.rise(k, Candidate(gain, i))
            self.watch.tick(degree(graph, i))
        self.heap_size = self.member_count
        return 0

    cdef inline int move(self, const Level* graph, int i, int to) except -1 nogil:
        """Take a node out of the separator. Its neighbours on the other side take its place."""
        cdef int p
        self.side[i] = to
        self.weights[to] += graph.weight[i]
        self.weights[SEPARATOR] -= graph.weight[i]
        for p in range(graph.start[i], graph.start[i + 1]):
            if self.side[graph.index[p]] == 1 - to:
                self.pull(graph, graph.index[p], 1 - to)
        return self.watch.tick(degree(graph, i))

    cdef int pull(self, const Level* graph, int i, int source) except -1 nogil:
        """Take a node into the separator, which makes its neighbours there cheaper to move."""
        cdef int j, k, p, weight = graph.weight[i], gain = weight
        cdef const int8_t* side = self.side
        for p in range(graph.start[i], graph.start[i + 1]):
            j = graph.index[p]
            gain -= graph.weight[j] * (side[j] == source)
            if side[j] == SEPARATOR:
                k = self.place[j]
                self.rise(k, Candidate(self.heap[k].gain + weight, j))
        self.side[i], self.members[self.member_count] = SEPARATOR, i
        self.weights[source] -= weight
        self.weights[SEPARATOR] += weight
        self.member_count += 1
        self.heap_size += 1
        self.rise(self.heap_size - 1, Candidate(gain, i))
        return self.watch.tick(degree(graph, i))

    cdef void undo(self, int moves, int kept_moves, int kept_members, int source) noexcept nogil:
        """Take back the end of a sweep."""
        cdef int k
        for k in range(kept_moves, moves):
            self.side[self.moved[k]] = SEPARATOR
        for k in range(kept_members, self.member_count):
            self.side[self.members[k]] = source
        self.member_count = 0
        for k in range(kept_members):
            self.members[self.member_count] = self.members[k]
            self.member_count += self.side[self.members[k]] == SEPARATOR

    cdef inline double cost(self) noexcept nogil:
        """The separator's weight for each pair of nodes that it parts."""
        cdef double pairs = <double>self.weights[LEFT] * self.weights[RIGHT]
        return self.weights[SEPARATOR] / pairs if pairs > 0 else INFINITY

    cdef inline void rise(self, int k, Candidate candidate) noexcept nogil:
        """Put a candidate in the heap, at place k or above."""
        cdef int up
        while k > 0:
            up = (k - 1) >> 1
            if self.heap[up].gain >= candidate.gain:
                break
            self.heap[k] = self.heap[up]
            self.place[self.heap[k].node], k = k, up
        self.heap[k], self.place[candidate.node] = candidate, k

    cdef inline int pop(self) noexcept nogil:
        """Take the node with the largest gain off the heap."""
        cdef int best = self.heap[0].node, k = 0, child = 1
        self.heap_size -= 1
        while child < self.heap_size:
            if child + 1 < self.heap_size:
                child += self.heap[child + 1].gain > self.heap[child].gain
            self.heap[k] = self.heap[child]
            self.place[self.heap[k].node], k, child = k, child, 2 * child + 1
        self.rise(k, self.heap[self.heap_size])
        return best
