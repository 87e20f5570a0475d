"""What a loop without the GIL must keep to: the time limit, Ctrl-C, and a number of threads."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.time cimport monotonic
from libc.math cimport INFINITY

# The clock is read after this many steps of an inner loop, which take about a millisecond.
cdef double WORK_PER_READING = 3e5
# Signals need the GIL, for which another thread can keep us waiting 5 ms.
cdef double SECONDS_PER_LOOK = 0.05


class OutOfTimeError(Exception):
    """The deadline has passed."""


@cython.final
cdef class Watch:
    def __init__(self, double deadline=INFINITY, int threads=1):
        """`deadline` is a value of `time.monotonic()`. A watch serves one thread at a time."""
        self.threads = max(threads, 1)
        self.deadline, self.next_look = deadline, monotonic() + SECONDS_PER_LOOK

    cdef int tick(self, double work) except -1 nogil:
        """Count steps of an inner loop. Raises OutOfTimeError, or what a signal handler raises."""
        cdef double now
        self.work += work
        if self.work < WORK_PER_READING:
            return 0
        self.work, now = 0, monotonic()
        if now > min(self.deadline, self.next_look):
            with gil:
                PyErr_CheckSignals()
                if now > self.deadline:
                    raise OutOfTimeError
            self.next_look = now + SECONDS_PER_LOOK
        return 0
