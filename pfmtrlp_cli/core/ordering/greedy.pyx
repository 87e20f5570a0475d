"""Greedy orders: approximate minimum degree, and approximate minimum fill.

The graph that is left to eliminate is held as a quotient graph. A pivot becomes an element, whose
list is the clique that it makes. A variable's list has its elements, and then the neighbours that
no element covers. Degrees are bounded as by Amestoy, Davis and Duff, and the estimates of fill are
Rothberg and Eisenstat's.
"""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memmove

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.ordering.elimination cimport Elimination, new_elimination
from pfmtrlp_cli.core.ordering.graph cimport Graph, dense_degree
from pfmtrlp_cli.core.watch cimport Watch

cdef enum:
    # Scores are in units of degree, and the queue tells this many apart within each unit.
    RESOLUTION = 4
    # To update a hub's list for each of its small neighbours would take quadratic time. A list of
    # over LONG_LIST waits until it is at most PATIENCE times the cliques that it has missed.
    LONG_LIST = 256
    PATIENCE = 32

# Once a clique has this share of what is left, no order of the rest saves enough to search for it.
cdef double NEARLY_DENSE = 0.95


cdef struct Node:
    int start, length  # of its list
    int elements  # how many of a variable's list are elements
    int degree  # a bound on the weight of a variable's neighbours, or the weight of an element
    int bucket, next, previous  # in the queue, or among the variables with the same hash
    int missed  # the total length of the cliques that a variable's list does not show yet
    int heir  # for an element, the one that has absorbed it, or itself; -1 for other nodes
    int twin  # the next in the ring of nodes that a variable stands for


def order_by(Graph graph not None, Rule rule, Watch watch not None):
    return greedy_order(graph, rule, NULL, watch)


cdef Elimination greedy_order(
    Graph graph,
    Rule rule,
    const int* stage,
    Watch watch,
    double most_flops=INFINITY,
    double most_work=INFINITY,
):
    """Nodes of a lower `stage` go first, unless they make no fill. It may be NULL.

    None if the factor is seen to need more than `most_flops`, or the search than `most_work`.
    """
    cdef Arena arena = Arena()
    cdef Quotient quotient = Quotient.__new__(Quotient)
    quotient.arena, quotient.watch, quotient.rule, quotient.stage = Arena(), watch, rule, stage
    quotient.order = arena.ints(graph.size)
    quotient.most_flops, quotient.most_work = most_flops, most_work
    with nogil:
        quotient.load(graph)
        quotient.eliminate_all()
    if quotient.left:
        return None
    quotient.arena = None
    cdef Elimination elimination = new_elimination(graph, quotient.order, watch)
    elimination.work = quotient.work
    return elimination


@cython.final
@cython.internal
cdef class Quotient:
    cdef Arena arena
    cdef Watch watch
    cdef Rule rule
    cdef const int* stage
    cdef int* order
    cdef int size, done, left, current_stage
    cdef int updated  # how many of the pivot's clique, from its start, have their lists updated
    cdef double work, flops, most_work, most_flops
    cdef Node* nodes
    cdef int* pool  # all the lists
    cdef int used, capacity
    # The nodes that a variable stands for: negated in the pivot's clique, and 0 once it is gone.
    cdef int* weight
    # For an element that meets the pivot's clique, `stamp` plus its weight outside that clique.
    # Less for other elements, and 0 for one that has been absorbed.
    cdef int64_t* mark
    cdef int64_t stamp
    cdef int* queue  # the first variable with each score
    cdef int lowest, waiting
    cdef int* hashed  # the first variable with each hash
    cdef unsigned int hash_mask

    cdef int load(self, Graph graph) except -1 nogil:
        cdef int i, n = graph.size, entries = graph.start[graph.size]
        self.size, self.left, self.used, self.stamp = n, n, entries, 2
        self.capacity = entries + entries // 4 + 2 * n
        self.pool = self.arena.ints(self.capacity)
        self.nodes = <Node*>self.arena.zeros(n, sizeof(Node))
        self.weight, self.mark = self.arena.ints(n), self.arena.longs(n)
        self.queue = self.empty_buckets(RESOLUTION * n + 1)
        while self.hash_mask < <unsigned int>n:
            self.hash_mask = 2 * self.hash_mask + 1
        self.hashed = self.empty_buckets(self.hash_mask + 1)
        memcpy(self.pool, graph.index, entries * sizeof(int))
        for i in range(n):
            self.nodes[i].start, self.nodes[i].twin, self.nodes[i].heir = graph.start[i], i, -1
            self.nodes[i].length = self.nodes[i].degree = graph.start[i + 1] - graph.start[i]
            self.weight[i], self.mark[i] = 1, 1
        self.put_last(dense_degree(graph))
        for i in range(n):
            self.nodes[i].bucket = self.score(self.nodes[i].degree, 0, 1)
        return 0

    cdef int* empty_buckets(self, int count) except NULL nogil:
        cdef int* first = self.arena.ints(count)
        cdef int k
        for k in range(count):
            first[k] = -1
        return first

    cdef void put_last(self, int most) noexcept nogil:
        """Leave out the nodes with more neighbours than this."""
        cdef int i, p
        cdef Node* node
        for i in range(self.size):
            node = &self.nodes[i]
            if node.length > most:
                for p in range(node.start, node.start + node.length):
                    self.nodes[self.pool[p]].degree -= 1
                self.left -= 1
                self.order[self.left], self.weight[i], node.length = i, 0, 0

    cdef int eliminate_all(self) except -1 nogil:
        cdef int i
        while self.left > 0:
            for i in range(self.size):
                if self.weight[i] > 0:
                    self.enqueue(i)
            while self.waiting > 0:
                while self.queue[self.lowest] < 0:
                    self.lowest += 1
                if self.eliminate(self.queue[self.lowest]) and self.left:
                    return 0
            self.current_stage += 1
        return 0

    cdef bint eliminate(self, int pivot) except -1 nogil:
        """Returns whether it is time to give up."""
        cdef double before = self.work, done = self.done
        self.dequeue(pivot)
        self.emit(pivot, self.weight[pivot])
        self.form_clique(pivot)
        self.choose_updates(pivot)
        self.weigh_elements(pivot)
        self.update_lists(pivot)
        self.stamp += self.size + 1
        self.merge_twins(pivot)
        self.rescore(pivot)
        self.watch.tick(self.work - before)
        # The nodes that are left have about this degree or more: at best, they form such cliques.
        cdef double degree = self.nodes[pivot].degree
        self.flops += (self.done - done) * degree * degree
        cdef double least = self.flops + self.left * degree * degree / 3
        cdef bint is_dense = degree > NEARLY_DENSE * self.left > LONG_LIST
        if is_dense and least <= self.most_flops and self.stage == NULL:
            self.emit_rest(pivot)
        return least > self.most_flops or self.work > self.most_work

    cdef void emit_rest(self, int pivot) noexcept nogil:
        """First the variables outside the pivot's clique, and then those within it."""
        cdef int i, q, start = self.nodes[pivot].start
        for q in range(start, start + self.nodes[pivot].length):
            self.weight[self.pool[q]] *= -1
        for i in range(self.size):
            if self.weight[i] > 0:
                self.emit(i, self.weight[i])
        for q in range(start, start + self.nodes[pivot].length):
            self.emit(self.pool[q], -self.weight[self.pool[q]])
        self.waiting = 0

    cdef inline void emit(self, int i, int weight) noexcept nogil:
        """Give the next places in the order to the nodes that a variable stands for."""
        cdef int k
        self.weight[i] = 0
        for k in range(self.done, self.done + weight):
            self.order[k], i = i, self.nodes[i].twin
        self.done += weight
        self.left -= weight

    cdef void form_clique(self, int pivot) noexcept nogil:
        """Make an element of the pivot, which absorbs the elements that it was in."""
        cdef Node* node = &self.nodes[pivot]
        cdef int e, p, begin = node.start, end = node.start
        if node.missed > 0:
            self.catch_up(node)
        if node.elements > 0:
            if self.capacity - self.used < self.left:
                self.compact()
            begin = end = self.used
        node.degree, node.heir, self.mark[pivot] = 0, pivot, 0
        for p in range(node.start, node.start + node.elements):
            e = self.pool[p]
            end = self.gather(node, self.nodes[e].start, self.nodes[e].length, end)
            self.absorb(e, pivot)
        end = self.gather(node, node.start + node.elements, node.length - node.elements, end)
        node.start, node.length, self.used = begin, end - begin, max(self.used, end)

    cdef inline int gather(self, Node* clique, int start, int length, int end) noexcept nogil:
        """Add the variables of a list to the clique that ends at `end`. Returns its new end."""
        cdef int i, p
        for p in range(start, start + length):
            i = self.pool[p]
            if self.weight[i] > 0:
                clique.degree += self.weight[i]
                self.weight[i] = -self.weight[i]
                self.pool[end] = i
                end += 1
                self.dequeue(i)
        self.work += length
        return end

    cdef inline void absorb(self, int element, int pivot) noexcept nogil:
        self.mark[element], self.nodes[element].length, self.nodes[element].heir = 0, 0, pivot

    cdef void choose_updates(self, int pivot) noexcept nogil:
        """Move to the end of the clique the variables whose lists can wait."""
        cdef int* members = self.pool + self.nodes[pivot].start
        cdef int i, k, length = self.nodes[pivot].length
        cdef Node* node
        self.updated = 0
        for k in range(length):
            i = members[k]
            node = &self.nodes[i]
            if node.length - LONG_LIST > PATIENCE * (<int64_t>node.missed + length):
                node.missed += length
                continue
            if node.missed > 0:
                self.catch_up(node)
            members[k], members[self.updated] = members[self.updated], i
            self.updated += 1

    cdef void catch_up(self, Node* node) noexcept nogil:
        """Replace each pivot or absorbed element in a variable's list by its last heir, once.

        Meanwhile, `missed` flags the elements that the list has already.
        """
        cdef Node* nodes = self.nodes
        cdef int* items = self.pool + node.start
        cdef int j, p, elements = 0, count = 0
        for p in range(node.length):
            j = items[p]
            if self.weight[j] != 0:
                items[count] = j
                count += 1
            elif nodes[j].heir >= 0:
                while nodes[j].heir != j:
                    nodes[j].heir = nodes[nodes[j].heir].heir
                    j = nodes[j].heir
                if not nodes[j].missed:
                    items[count], items[elements], nodes[j].missed = items[elements], j, True
                    count, elements = count + 1, elements + 1
        for p in range(elements):
            nodes[items[p]].missed = False
        self.work += 2 * node.length
        node.length, node.elements, node.missed = count, elements, 0

    cdef void weigh_elements(self, int pivot) noexcept nogil:
        """Find how much of each element that meets the clique lies outside it."""
        cdef Node* nodes = self.nodes
        cdef const int* pool = self.pool
        cdef int64_t* mark = self.mark
        cdef int64_t stamp = self.stamp
        cdef int e, i, p, q, weight
        for q in range(nodes[pivot].start, nodes[pivot].start + self.updated):
            i = pool[q]
            weight = -self.weight[i]
            for p in range(nodes[i].start, nodes[i].start + nodes[i].elements):
                e = pool[p]
                if mark[e] >= stamp:
                    mark[e] -= weight
                elif mark[e] != 0:
                    mark[e] = stamp + nodes[e].degree - weight

    cdef void update_lists(self, int pivot) noexcept nogil:
        """A variable with no neighbour outside the clique makes no fill, and goes at once."""
        cdef Node* clique = &self.nodes[pivot]
        cdef int i, q
        for q in range(clique.start, clique.start + self.updated):
            i = self.pool[q]
            if not self.update_list(i, pivot):
                clique.degree += self.weight[i]
                self.nodes[i].length = 0
                self.emit(i, -self.weight[i])

    cdef inline bint update_list(self, int i, int pivot) noexcept nogil:
        """Put the pivot in the place of all that it covers, and say whether anything else is left.

        If so, the variable is hashed, and its degree leaves out the clique.
        """
        cdef Node* node = &self.nodes[i]
        cdef int* items = self.pool + node.start
        cdef const int* weight = self.weight
        cdef int64_t* mark = self.mark
        cdef int64_t outside, degree = 0, stamp = self.stamp
        cdef unsigned int key = 0
        cdef int j, p, elements, is_kept, count = 0
        self.work += node.length + node.elements + 8
        for p in range(node.elements):
            j = items[p]
            outside = mark[j] - stamp
            if outside > 0:
                items[count] = j
                count, degree, key = count + 1, degree + outside, key + j
            elif outside == 0:
                self.absorb(j, pivot)
        elements = count
        for p in range(node.elements, node.length):
            j = items[p]
            items[count] = j
            is_kept = weight[j] > 0
            count += is_kept
            degree, key = degree + is_kept * weight[j], key + is_kept * j
        if count == 0:
            return False
        # There is room, since the list has lost the pivot or one of the pivot's elements.
        items[count] = items[elements]
        items[elements] = items[0]
        items[0] = pivot
        node.elements, node.length = elements + 1, count + 1
        node.degree = <int>min(degree, <int64_t>node.degree)
        node.bucket = key & self.hash_mask
        node.next, self.hashed[node.bucket] = self.hashed[node.bucket], i
        return True

    cdef void merge_twins(self, int pivot) noexcept nogil:
        """Variables of the clique that have the same list become one."""
        cdef Node* nodes = self.nodes
        cdef int i, q, key
        for q in range(nodes[pivot].start, nodes[pivot].start + self.updated):
            i = self.pool[q]
            if self.weight[i] < 0:
                key = nodes[i].bucket
                i, self.hashed[key] = self.hashed[key], -1
                while i >= 0 and nodes[i].next >= 0:
                    self.absorb_twins(i)
                    i = nodes[i].next

    cdef void absorb_twins(self, int i) noexcept nogil:
        """Those that follow it among the variables with its hash."""
        cdef Node* nodes = self.nodes
        cdef int p, before = i, j = nodes[i].next
        for p in range(nodes[i].start + 1, nodes[i].start + nodes[i].length):
            self.mark[self.pool[p]] = self.stamp
        while j >= 0:
            if self.is_twin(i, j):
                self.weight[i] += self.weight[j]
                self.weight[j], nodes[j].length = 0, 0
                nodes[i].twin, nodes[j].twin = nodes[j].twin, nodes[i].twin
                nodes[before].next = nodes[j].next
            else:
                before = j
            j = nodes[j].next
            self.work += 1
        self.stamp += 1

    cdef inline bint is_twin(self, int i, int j) noexcept nogil:
        cdef Node* node = &self.nodes[j]
        cdef int p
        if node.length != self.nodes[i].length or self.stage_of(i) != self.stage_of(j):
            return False
        for p in range(node.start + 1, node.start + node.length):
            if self.mark[self.pool[p]] != self.stamp:
                return False
        return True

    cdef void rescore(self, int pivot) noexcept nogil:
        """Put what is left of the clique back in the queue."""
        cdef Node* clique = &self.nodes[pivot]
        cdef Node* node
        cdef int i, q, weight, end = clique.start
        for q in range(clique.start, clique.start + clique.length):
            i = self.pool[q]
            node, weight = &self.nodes[i], -self.weight[i]
            if weight > 0:
                self.weight[i], self.pool[end] = weight, i
                end += 1
                node.degree = min(node.degree + clique.degree, self.left) - weight
                if node.missed == 0:
                    node.bucket = self.score(node.degree, clique.degree - weight, weight)
                self.enqueue(i)
        clique.length, self.mark[pivot] = end - clique.start, 1

    cdef inline int score(self, double degree, double joined, int weight) noexcept nogil:
        """The bucket of a variable, of whose neighbours `joined` are known to be a clique.

        Its nodes share the fill. To divide by the root of their number gives sparser factors than
        either the whole fill or the mean.
        """
        if self.rule == DEGREE:
            return <int>degree
        cdef double fill = degree * (degree - 1) - joined * (joined - 1)
        return <int>(RESOLUTION * sqrt(fill / sqrt(weight) if weight > 1 else fill))

    cdef inline int stage_of(self, int i) noexcept nogil:
        return self.stage[i] if self.stage != NULL else 0

    cdef inline void enqueue(self, int i) noexcept nogil:
        cdef Node* node = &self.nodes[i]
        if self.stage_of(i) != self.current_stage:
            return
        node.previous, node.next = -1, self.queue[node.bucket]
        if node.next >= 0:
            self.nodes[node.next].previous = i
        self.queue[node.bucket], self.lowest = i, min(self.lowest, node.bucket)
        self.waiting += 1

    cdef inline void dequeue(self, int i) noexcept nogil:
        cdef Node* node = &self.nodes[i]
        if self.stage_of(i) != self.current_stage:
            return
        if node.next >= 0:
            self.nodes[node.next].previous = node.previous
        if node.previous >= 0:
            self.nodes[node.previous].next = node.next
        else:
            self.queue[node.bucket] = node.next
        self.waiting -= 1

    cdef void compact(self) noexcept nogil:
        """Close the gaps between the lists, which never hold more than the graph did."""
        cdef Node* node
        cdef int i, p, end = 0
        for i in range(self.size):
            node, p = &self.nodes[i], self.nodes[i].start
            if node.length > 0:
                node.start, self.pool[p] = self.pool[p], -1 - i
        p = 0
        while p < self.used:
            if self.pool[p] >= 0:
                p += 1
                continue
            node = &self.nodes[-1 - self.pool[p]]
            self.pool[p] = node.start
            memmove(self.pool + end, self.pool + p, node.length * sizeof(int))
            node.start, p, end = end, p + node.length, end + node.length
        self.work += self.used
        self.used = end
