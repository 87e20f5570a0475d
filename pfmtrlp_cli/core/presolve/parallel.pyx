"""Rows, and columns, that are multiples of one another."""

from libc.math cimport fabs
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy

from pfmtrlp_cli.core.lp cimport AT_LOWER, AT_UPPER
from pfmtrlp_cli.core.presolve.columns cimport merge
from pfmtrlp_cli.core.presolve.lines cimport Entry, Line
from pfmtrlp_cli.core.presolve.rows cimport inherit_bounds
from pfmtrlp_cli.core.presolve.workspace cimport ROUNDING, Workspace, has_bound, side_times

# 2⁶⁴ over the golden ratio, whose multiples spread evenly.
cdef uint64_t SPREAD = 0x9E3779B97F4A7C15ULL
# A line is compared with at most this many others, so that lines that are nearly alike cost little.
cdef int MOST_PROBES = 16
# Beyond this ratio, the errors of one line would be large errors of the other.
cdef double LARGEST_RATIO = 1e4


# A line that is `ratio` times its leader. For a column, `cost` is that of one unit of the leader.
cdef struct Multiple:
    int line, leader
    double ratio, cost


cdef struct Slot:
    uint32_t key
    int line  # plus one, so that an empty slot has zero
    bint is_listed


cdef int remove_parallel_rows(Workspace work) except -1 nogil:
    """The leader takes over the bounds of the others."""
    cdef Multiple* found = <Multiple*>work.arena.zeros(work.rows_left, sizeof(Multiple))
    cdef int k
    for k in range(find_multiples(work, work.n, work.n + work.m, work.rows_left, found)):
        if found[k].line != found[k].leader:
            inherit_bounds(work, found[k].leader, found[k].line, found[k].ratio, -1, 0)
            work.drop_row(found[k].line)
    work.arena.release(found)
    return 0


cdef int remove_parallel_columns(Workspace work) except -1 nogil:
    """Columns with the same cost act as one, which also joins the halves of a free column.

    Otherwise the dearer column stays at its bound if the cheaper one has no limit.
    """
    cdef Multiple* found = <Multiple*>work.arena.zeros(work.columns_left, sizeof(Multiple))
    cdef int k, start = 0, count = find_multiples(work, 0, work.n, work.columns_left, found)
    cdef int left
    for k in range(count):
        found[k].cost = work.variables[found[k].line].cost / found[k].ratio
    qsort(found, count, sizeof(Multiple), by_leader_and_cost)
    for k in range(1, count + 1):
        if k == count or found[k].leader != found[start].leader:
            left = merge_equals(work, found + start, k - start)
            fix_dominated(work, found + start, left, AT_UPPER)
            fix_dominated(work, found + start, left, AT_LOWER)
            start = k
    work.arena.release(found)
    return 0


cdef int by_leader_and_cost(const void* left, const void* right) noexcept nogil:
    cdef const Multiple* one = <const Multiple*>left
    cdef const Multiple* other = <const Multiple*>right
    if one.leader != other.leader:
        return one.leader - other.leader
    if one.cost != other.cost:
        return -1 if one.cost < other.cost else 1
    return one.line - other.line


cdef int merge_equals(Workspace work, Multiple* group, int count) except -1 nogil:
    """Returns how many are left, at the start of the group."""
    cdef int k, last = 0
    for k in range(1, count):
        if group[k].cost - group[last].cost <= ROUNDING * fabs(group[k].cost):
            merge(work, group[last].line, group[k].line, group[k].ratio / group[last].ratio)
        else:
            last += 1
            group[last] = group[k]
    return last + 1


cdef int fix_dominated(Workspace work, Multiple* group, int count, int side) except -1 nogil:
    """The best column that can go to this side without limit sends worse ones to the other."""
    cdef Multiple member
    cdef bint is_dominated = False
    cdef int k, own_side
    for k in range(count):
        member = group[k if side == AT_UPPER else count - 1 - k]
        own_side = side_times(side, member.ratio)
        if work.variables[member.line].is_gone:
            continue
        if is_dominated and has_bound(work.variables + member.line, -own_side):
            work.fix_at(member.line, -own_side)
        elif not has_bound(work.variables + member.line, own_side):
            is_dominated = True
    return 0


cdef int find_multiples(
    Workspace work, int first, int end, int lines, Multiple* found
) except -1 nogil:
    """Lists the lines in a range that have a parallel one, leaders too. Returns their number."""
    cdef int64_t size = 2 * <int64_t>lines + MOST_PROBES
    cdef Slot* table = <Slot*>work.arena.zeros(size, sizeof(Slot))
    cdef Slot* slot
    cdef double* scattered = work.arena.doubles(work.n + work.m)
    cdef int k, _probe, count = 0
    cdef uint64_t key
    cdef double ratio
    for k in range(first, end):
        if work.variables[k].is_gone or work.lines[k].length == 0:
            continue
        work.watch.tick(work.lines[k].length)
        key = fingerprint(work.lines + k)
        slot = table + (((key >> 32) * <uint64_t>(2 * lines)) >> 32)
        for _probe in range(MOST_PROBES):
            if slot.line == 0:
                slot.key, slot.line = <uint32_t>key, k + 1
                break
            if slot.key == <uint32_t>key:
                ratio = ratio_of(work.lines + k, work.lines + slot.line - 1, scattered)
                if 1 / LARGEST_RATIO <= fabs(ratio) <= LARGEST_RATIO:
                    if not slot.is_listed:
                        found[count] = Multiple(slot.line - 1, slot.line - 1, 1, 0)
                        count, slot.is_listed = count + 1, True
                    found[count] = Multiple(k, slot.line - 1, ratio, 0)
                    count += 1
                    break
            slot += 1
    work.arena.release(scattered)
    work.arena.release(table)
    return count


cdef inline uint64_t fingerprint(const Line* line) noexcept nogil:
    """The same for multiples of a line, in any order, unless they round to different floats."""
    cdef uint64_t mixed, pattern = 0
    cdef double weighted = 0, total = 0
    cdef uint32_t bits
    cdef int p
    for p in range(line.length):
        mixed = <uint64_t>(line.entries[p].index + 1) * SPREAD
        mixed = (mixed ^ (mixed >> 29)) * SPREAD
        pattern += mixed
        weighted += line.entries[p].value * <double><int64_t>(mixed >> 12)
        total += fabs(line.entries[p].value)
    cdef float shape = <float>(fabs(weighted) / total)
    memcpy(&bits, &shape, sizeof(bits))
    return (pattern + bits) * SPREAD


cdef double ratio_of(const Line* line, const Line* leader, double* scattered) noexcept nogil:
    """Zero if the line is no multiple of the leader. `scattered` is all zeros, and stays so."""
    cdef Entry* entries = line.entries
    cdef double ratio = 0, miss
    cdef int p
    if line.length != leader.length:
        return 0
    for p in range(leader.length):
        scattered[leader.entries[p].index] = leader.entries[p].value
    if scattered[entries[0].index] != 0:
        ratio = entries[0].value / scattered[entries[0].index]
    for p in range(line.length):
        miss = entries[p].value - ratio * scattered[entries[p].index]
        if not fabs(miss) <= ROUNDING * fabs(entries[p].value):
            ratio = 0
    for p in range(leader.length):
        scattered[leader.entries[p].index] = 0
    return ratio
