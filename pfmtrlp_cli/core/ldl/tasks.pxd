cimport cython
from cpython.pythread cimport PyThread_type_lock

from pfmtrlp_cli.core.memory cimport Arena


@cython.final
cdef class Tasks:
    cdef Arena arena
    cdef readonly int count
    cdef int* first  # the panels of task k are first[k] to end[k]
    cdef int* end
    cdef int* task_of  # for each panel
    cdef int taken
    cdef PyThread_type_lock turn  # guards `taken`
    cdef PyThread_type_lock* running  # held from `reset` until the task is done

    cdef void reset(self) noexcept nogil
    cdef int take(self) noexcept nogil
    cdef void finish(self, int task) noexcept nogil
    cdef void wait_for(self, int task) noexcept nogil
    cdef void give_up(self) noexcept nogil
