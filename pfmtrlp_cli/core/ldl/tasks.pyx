"""Sharing the panels of a factorisation among threads.

A small subtree is one task, which needs no other. Each panel above those is a task of its own, and
gathers its updates while the last of their sources are still being factored. A panel is written by
one thread, in a fixed order, so the factor is the same to the last bit for any number of threads.
"""

cimport cython
from cpython.pythread cimport (
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
    PyThread_type_lock,
)

from pfmtrlp_cli.core.ldl.panels cimport Panel, Panels
from pfmtrlp_cli.core.memory cimport Arena, int_array

import numpy as np

# Subtrees are gathered up to this share of one thread's work, so that the threads end together.
cdef double SHARE = 0.02
# Each entry of a panel costs as much as this many flops.
cdef double FLOPS_PER_ENTRY = 100


@cython.final
cdef class Tasks:
    """They are taken in an order in which none waits for a later one."""

    def __cinit__(self, Panels panels not None, int threads):
        cdef Arena scratch = Arena()
        cdef int k, t, count = panels.count
        self.arena = Arena()
        self.first, self.end = self.arena.ints(count), self.arena.ints(count)
        self.task_of = self.arena.ints(count)
        self.running = <PyThread_type_lock*>self.arena.zeros(count, sizeof(PyThread_type_lock))
        cdef int* first = scratch.ints(count + 1)
        cdef int* level = scratch.ints(count)
        cdef int tasks = divide(panels, max(threads, 1), first, level, scratch)
        order = np.argsort(int_array(level, tasks), kind="stable")
        cdef const int* ranked = scratch.ints_from(order, tasks, tasks)
        self.turn = new_lock()
        for k in range(tasks):
            self.running[k] = new_lock()
            self.first[k], self.end[k], self.count = first[ranked[k]], first[ranked[k] + 1], k + 1
            for t in range(self.first[k], self.end[k]):
                self.task_of[t] = k

    def __dealloc__(self):
        cdef int k
        for k in range(self.count):
            PyThread_free_lock(self.running[k])
        if self.turn != NULL:
            PyThread_free_lock(self.turn)

    cdef void reset(self) noexcept nogil:
        """Each task must then be finished, or given up before it is taken."""
        cdef int k
        self.taken = 0
        for k in range(self.count):
            PyThread_acquire_lock(self.running[k], WAIT_LOCK)

    cdef int take(self) noexcept nogil:
        """The next task, or -1."""
        PyThread_acquire_lock(self.turn, WAIT_LOCK)
        cdef int task = self.taken if self.taken < self.count else -1
        self.taken += task >= 0
        PyThread_release_lock(self.turn)
        return task

    cdef void finish(self, int task) noexcept nogil:
        PyThread_release_lock(self.running[task])

    cdef void wait_for(self, int task) noexcept nogil:
        PyThread_acquire_lock(self.running[task], WAIT_LOCK)
        PyThread_release_lock(self.running[task])

    cdef void give_up(self) noexcept nogil:
        """Drop the tasks that nobody has taken."""
        cdef int task = self.take()
        while task >= 0:
            self.finish(task)
            task = self.take()


cdef int divide(Panels panels, int threads, int* first, int* level, Arena scratch) except -1:
    """Where each task starts, and how many tasks lie on the longest path below it."""
    cdef int t, parent, tasks = 0
    cdef double total = 0, gathered = 0
    cdef double* work = scratch.doubles(panels.count)  # of each panel's subtree
    cdef int* below = scratch.ints(panels.count)  # the highest level among its children
    for t in range(panels.count):
        work[t] += work_of(&panels.panel[t])
        total += work_of(&panels.panel[t])
        if parent_of(panels, t) >= 0:
            work[parent_of(panels, t)] += work[t]
    cdef double most = SHARE * total / threads
    cdef bint is_top, may_end = True
    for t in range(panels.count):
        is_top, parent = work[t] > most, parent_of(panels, t)
        if is_top or (may_end and (tasks == 0 or level[tasks - 1] or gathered > most)):
            first[tasks], level[tasks], gathered = t, below[t] + 1 if is_top else 0, 0
            tasks += 1
        gathered, may_end = gathered + work_of(&panels.panel[t]), parent < 0 or work[parent] > most
        if parent >= 0:
            below[parent] = max(below[parent], level[tasks - 1])
    first[tasks] = panels.count
    return tasks


cdef inline double work_of(const Panel* panel) noexcept:
    return <double>panel.width * panel.height * (panel.height + FLOPS_PER_ENTRY)


cdef inline int parent_of(Panels panels, int t) noexcept:
    cdef const Panel* panel = &panels.panel[t]
    return panels.panel_of[panel.rows[panel.width]] if panel.height > panel.width else -1


cdef PyThread_type_lock new_lock() except NULL:
    cdef PyThread_type_lock lock = PyThread_allocate_lock()
    if lock == NULL:
        raise MemoryError("out of memory for a lock")
    return lock
