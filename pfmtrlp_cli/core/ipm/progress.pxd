# Noticing that a phase has stopped getting anywhere.

from libc.math cimport INFINITY


cdef struct Progress:
    double record
    int idle  # the iterations since the error last fell to half its record


cdef inline Progress no_progress() noexcept nogil:
    return Progress(INFINITY, 0)


cdef inline int idle_after(Progress* progress, double error) noexcept nogil:
    progress.idle += 1
    if error < progress.record / 2:
        progress.record, progress.idle = error, 0
    return progress.idle
