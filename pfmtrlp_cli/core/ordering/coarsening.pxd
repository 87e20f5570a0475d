from libc.stdint cimport uint64_t

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.watch cimport Watch


# A graph whose nodes and edges stand for several of a finer one.
cdef struct Level:
    int size, total_weight
    int* start
    int* index
    int* strength  # of each edge
    int* weight  # of each node
    int* group  # the node of the next coarser level that each node is part of


cdef int allocate(Level* level, int size, int entries, Arena arena) except -1 nogil
cdef void release(Level* level, Arena arena) noexcept nogil
cdef int match(
    Level* level, int heaviest, uint64_t* seed, Arena arena, Watch watch
) except -1 nogil
cdef int group_twins(Level* level, Arena arena, Watch watch) except -1 nogil
cdef int contract(
    const Level* fine, int groups, Level* coarse, Arena arena, Watch watch
) except -1 nogil


cdef inline int degree(const Level* level, int i) noexcept nogil:
    return level.start[i + 1] - level.start[i]


cdef inline int random_below(int limit, uint64_t* seed) noexcept nogil:
    """From the high bits of Knuth's linear congruential generator."""
    seed[0] = seed[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return <int>((seed[0] >> 32) * <uint64_t>limit >> 32)
