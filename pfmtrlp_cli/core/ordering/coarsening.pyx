"""Smaller graphs of the same shape, made by joining nodes into groups."""

from libc.stdint cimport uint64_t

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.watch cimport Watch


cdef int allocate(Level* level, int size, int entries, Arena arena) except -1 nogil:
    level.size, level.total_weight = size, 0
    level.start, level.weight = arena.ints(size + 1), arena.ints(size)
    level.index, level.strength = arena.ints(entries), arena.ints(entries)
    level.group = arena.ints(size)
    return 0


cdef void release(Level* level, Arena arena) noexcept nogil:
    arena.release(level.group)
    arena.release(level.strength)
    arena.release(level.index)
    arena.release(level.weight)
    arena.release(level.start)


cdef int match(
    Level* level, int heaviest, uint64_t* seed, Arena arena, Watch watch
) except -1 nogil:
    """Group nodes in pairs of at most this weight, along strong edges. Returns how many groups.

    Nodes whose neighbours are all taken pair up if they have the same favourite. Otherwise a star
    would lose only one node on each level.
    """
    cdef int i, j, k, favourite, n = level.size
    cdef int* visits = by_rising_degree(level, seed, arena)
    cdef int* suitor = arena.ints(n)
    cdef int* mate = level.group
    for i in range(n):
        mate[i] = suitor[i] = -1
    for k in range(n):
        i = visits[k]
        if mate[i] >= 0:
            continue
        watch.tick(degree(level, i))
        j = closest_single(level, i, heaviest - level.weight[i])
        if j < 0 and degree(level, i) > 0 and 2 * level.weight[i] <= heaviest:
            favourite = strongest_neighbour(level, i)
            j = suitor[favourite]
            suitor[favourite] = i if j < 0 else -1
        mate[i] = i
        if j >= 0:
            mate[max(i, j)] = mate[min(i, j)] = min(i, j)
    arena.release(suitor)
    arena.release(visits)
    return number_groups(level)


cdef int* by_rising_degree(const Level* level, uint64_t* seed, Arena arena) except NULL nogil:
    """Nodes with few neighbours choose first. Ties are broken at random."""
    cdef int i, j, k, n = level.size
    cdef int* visits = arena.ints(n)
    cdef int* shuffled = arena.ints(n)
    cdef int* place = arena.ints(n + 1)
    for i in range(n):
        j = random_below(i + 1, seed)
        shuffled[i] = shuffled[j]
        shuffled[j] = i
        place[degree(level, i) + 1] += 1
    for k in range(n):
        place[k + 1] += place[k]
    for k in range(n):
        i = shuffled[k]
        visits[place[degree(level, i)]] = i
        place[degree(level, i)] += 1
    arena.release(place)
    arena.release(shuffled)
    return visits


cdef inline int closest_single(const Level* level, int i, int heaviest) noexcept nogil:
    """The neighbour without a group that has the strongest edge for its degree, or -1."""
    cdef int j, p, best = -1
    cdef double strength = 0, edges = 1
    for p in range(level.start[i], level.start[i + 1]):
        j = level.index[p]
        if level.group[j] < 0 and level.weight[j] <= heaviest:
            if level.strength[p] * edges > strength * degree(level, j):
                best, strength, edges = j, level.strength[p], degree(level, j)
    return best


cdef inline int strongest_neighbour(const Level* level, int i) noexcept nogil:
    cdef int p, best = level.start[i]
    for p in range(level.start[i], level.start[i + 1]):
        if level.strength[p] > level.strength[best]:
            best = p
    return level.index[best]


cdef int group_twins(Level* level, Arena arena, Watch watch) except -1 nogil:
    """Group neighbours that have the same other neighbours. Returns how many groups."""
    cdef int i, j, p, n = level.size
    cdef uint64_t* key = <uint64_t*>arena.longs(n)
    cdef uint64_t total
    # Equal keys are taken for equal sets. A collision could only make the order a little worse.
    for i in range(n):
        total = scrambled(i)
        for p in range(level.start[i], level.start[i + 1]):
            total += scrambled(level.index[p])
        key[i] = total
        watch.tick(degree(level, i))
    for i in range(n):
        level.group[i] = i
        for p in range(level.start[i], level.start[i + 1]):
            j = level.index[p]
            if key[j] == key[i] and j < level.group[i]:
                level.group[i] = j
        watch.tick(degree(level, i))
    arena.release(key)
    return number_groups(level)


cdef inline uint64_t scrambled(uint64_t number) noexcept nogil:
    number = (number + 1) * 0x9E3779B97F4A7C15ULL
    return number * (number >> 32)


cdef int number_groups(Level* level) noexcept nogil:
    """From the first node of each node's group to the number of that group."""
    cdef int i, groups = 0
    for i in range(level.size):
        if level.group[i] == i:
            level.group[i] = groups
            groups += 1
        else:
            level.group[i] = level.group[level.group[i]]
    return groups


cdef int contract(
    const Level* fine, int groups, Level* coarse, Arena arena, Watch watch
) except -1 nogil:
    """Allocate and fill in the graph of the groups. Weights and strengths add up."""
    allocate(coarse, groups, fine.start[fine.size] + 1, arena)
    cdef int* first = arena.ints(groups)
    cdef int* following = arena.ints(fine.size)
    cdef int* strength = arena.ints(groups)
    cdef int* index = coarse.index
    cdef int g, h, i, p, end = 0
    for g in range(groups):
        first[g] = -1
    for i in range(fine.size):
        g = fine.group[i]
        following[i], first[g] = first[g], i
        coarse.weight[g] += fine.weight[i]
    for g in range(groups):
        i, strength[g] = first[g], 1  # so that the group does not list itself
        while i >= 0:
            for p in range(fine.start[i], fine.start[i + 1]):
                h = fine.group[fine.index[p]]
                index[end] = h
                end += strength[h] == 0
                strength[h] += fine.strength[p]
            watch.tick(degree(fine, i))
            i = following[i]
        for p in range(coarse.start[g], end):
            coarse.strength[p], strength[index[p]] = strength[index[p]], 0
        coarse.start[g + 1], strength[g] = end, 0
    coarse.total_weight = fine.total_weight
    arena.release(strength)
    arena.release(following)
    arena.release(first)
    coarse.index = <int*>arena.resized(coarse.index, end, sizeof(int))
    coarse.strength = <int*>arena.resized(coarse.strength, end, sizeof(int))
    return 0
