"""Nested dissection: separators that cut a graph into parts, and those parts into smaller ones."""

cimport cython

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.ordering.coarsening cimport (
    Level,
    allocate,
    contract,
    degree,
    group_twins,
    release,
)
from pfmtrlp_cli.core.ordering.elimination cimport Elimination
from pfmtrlp_cli.core.ordering.graph cimport Graph, dense_degree
from pfmtrlp_cli.core.ordering.greedy cimport Rule, greedy_order
from pfmtrlp_cli.core.ordering.separator cimport LEFT, RIGHT, SEPARATOR, Bisector, new_bisector
from pfmtrlp_cli.core.watch cimport Watch

cdef enum:
    # Minimum fill does as well as further cuts on a part with this many nodes, or on one of this
    # many equal parts, since most of the flops are then in the separators around it.
    SMALL_PART = 100
    ENOUGH_PARTS = 100
    # The depth of a node whose part may still be cut, and of one that is dense or in a final part.
    OPEN = -1
    UNCUT = 0


@cython.final
cdef class Dissection:
    """The separators of a graph. The same seed gives the same ones."""

    def __cinit__(self, Graph graph not None, unsigned int seed, Watch watch not None):
        cdef Cutter cutter = Cutter.__new__(Cutter)
        cdef int i
        self.arena, self.graph, self.watch = Arena(), graph, watch
        self.depth = self.arena.ints(graph.size)
        cutter.arena, cutter.watch = Arena(), watch
        cutter.bisector = new_bisector(graph.size, seed, watch)
        with nogil:
            cutter.load(graph)
            cutter.cut_all()
            for i in range(graph.size):
                self.depth[i] = max(cutter.depth[cutter.group[i]], <int>UNCUT)

    cpdef Elimination order(self, int nested):
        """Minimum fill on the parts, and then on the separators.

        Those of the first `nested` rounds come last, each after all that it separates. The others
        go in any order, as in Ashcraft and Liu's multisection.
        """
        cdef Arena arena = Arena()
        cdef int* stage = arena.ints(self.graph.size)
        cdef int i
        nested = min(max(nested, 0), <int>MOST_ROUNDS)
        for i in range(self.graph.size):
            if self.depth[i] != UNCUT:
                stage[i] = max(nested + 2 - self.depth[i], 1)
        return greedy_order(self.graph, Rule.FILL, stage, self.watch)


@cython.final
@cython.internal
cdef class Cutter:
    cdef Arena arena
    cdef Watch watch
    cdef Bisector bisector
    cdef Level whole  # the graph, with twins as one node
    cdef int* group  # where each of the graph's nodes is in `whole`
    cdef int* depth
    cdef int round
    cdef int* seen  # the last round that has reached each node
    # The part at hand: its nodes, their places among those, and its totals.
    cdef int* members
    cdef int* place
    cdef int size, weight, entries

    cdef int load(self, Graph graph) except -1 nogil:
        cdef Level given
        cdef int i, groups, n = graph.size, dense = dense_degree(graph)
        given.size, given.total_weight, given.start, given.index = n, n, graph.start, graph.index
        given.weight, given.strength = self.filled(n, 1), self.filled(graph.start[n], 1)
        given.group = self.group = self.arena.ints(n)
        groups = group_twins(&given, self.arena, self.watch)
        contract(&given, groups, &self.whole, self.arena, self.watch)
        self.arena.release(given.strength)
        self.depth, self.seen = self.filled(groups, OPEN), self.arena.ints(groups)
        self.members, self.place = self.arena.ints(groups), self.arena.ints(groups)
        for i in range(n):
            if degree(&given, i) > dense:
                self.depth[self.group[i]] = UNCUT
        return 0

    cdef int* filled(self, int count, int value) except NULL nogil:
        cdef int* values = self.arena.ints(count)
        cdef int k
        for k in range(count):
            values[k] = value
        return values

    cdef int cut_all(self) except -1 nogil:
        """Each round cuts every connected part that is still large."""
        cdef int i
        while self.round < MOST_ROUNDS:
            self.round += 1
            for i in range(self.whole.size):
                if self.depth[i] == OPEN and self.seen[i] < self.round:
                    self.find_part(i)
                    self.cut_part()
        return 0

    cdef int find_part(self, int root) except -1 nogil:
        cdef int i, j, p, k = 0
        self.members[0], self.place[root], self.seen[root] = root, 0, self.round
        self.size, self.weight, self.entries = 1, 0, 0
        while k < self.size:
            i, k = self.members[k], k + 1
            self.weight += self.whole.weight[i]
            self.entries += degree(&self.whole, i)
            for p in range(self.whole.start[i], self.whole.start[i + 1]):
                j = self.whole.index[p]
                if self.seen[j] < self.round and self.depth[j] == OPEN:
                    self.members[self.size], self.place[j], self.seen[j] = j, self.size, self.round
                    self.size += 1
            self.watch.tick(1 + degree(&self.whole, i))
        return 0

    cdef int cut_part(self) except -1 nogil:
        cdef Level part
        cdef int k
        cdef bint is_cut = False
        if self.weight > max(<int>SMALL_PART, self.whole.total_weight // ENOUGH_PARTS):
            self.extract(&part)
            self.bisector.bisect(&part)
            release(&part, self.arena)
            is_cut = self.bisector.weights[LEFT] > 0 and self.bisector.weights[RIGHT] > 0
        for k in range(self.size):
            if not is_cut:
                self.depth[self.members[k]] = UNCUT
            elif self.bisector.side[k] == SEPARATOR:
                self.depth[self.members[k]] = self.round
        return 0

    cdef int extract(self, Level* part) except -1 nogil:
        cdef int i, j, k, p, end = 0
        allocate(part, self.size, self.entries, self.arena)
        for k in range(self.size):
            i = self.members[k]
            for p in range(self.whole.start[i], self.whole.start[i + 1]):
                j = self.whole.index[p]
                if self.depth[j] == OPEN:
                    part.index[end], part.strength[end] = self.place[j], self.whole.strength[p]
                    end += 1
            part.start[k + 1], part.weight[k] = end, self.whole.weight[i]
            self.watch.tick(degree(&self.whole, i))
        part.total_weight = self.weight
        return 0
