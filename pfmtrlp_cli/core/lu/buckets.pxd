# Rows or columns in doubly linked rings, one for each count of entries. Item k is node k, and the
# ring of count c has the node `items + c` for its head. An item in no ring is linked to itself.

from pfmtrlp_cli.core.memory cimport Arena


cdef struct Buckets:
    int items
    int* after
    int* before


cdef inline int new_buckets(Buckets* buckets, int nodes, Arena arena) except -1 nogil:
    buckets.after, buckets.before = arena.ints(nodes), arena.ints(nodes)
    return 0


cdef inline void empty_buckets(Buckets* buckets, int items, int most_count) noexcept nogil:
    cdef int k
    buckets.items = items
    for k in range(items + most_count + 1):
        buckets.after[k] = buckets.before[k] = k


cdef inline void take_out(Buckets* buckets, int k) noexcept nogil:
    cdef int after = buckets.after[k], before = buckets.before[k]
    buckets.after[before], buckets.before[after] = after, before
    buckets.after[k] = buckets.before[k] = k


cdef inline void put_in(Buckets* buckets, int k, int count) noexcept nogil:
    """At the front of that count's ring, from wherever it was."""
    take_out(buckets, k)
    cdef int head = buckets.items + count
    cdef int first = buckets.after[head]
    buckets.after[k], buckets.before[k] = first, head
    buckets.after[head] = buckets.before[first] = k


cdef inline int first_with(const Buckets* buckets, int count) noexcept nogil:
    """A number from `items` up means that there is none."""
    return buckets.after[buckets.items + count]
