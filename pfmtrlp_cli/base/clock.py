"""CPU time that can be trusted for a short solve, and beside other threads."""

import threading
import time
from collections.abc import Callable
from functools import cache

# Windows counts CPU time in ticks of 15.6 ms, and so does Linux, more finely, under a CPU limit.
_COARSE, _LONGEST_TICK = 1e-4, 0.05
_THREAD = threading.local()


def thread_time() -> float:
    """This thread's CPU time, with what other threads have spent on its behalf."""
    return time.thread_time() + getattr(_THREAD, "delegated", 0.0)


def add_delegated_time(seconds: float) -> None:
    _THREAD.delegated = getattr(_THREAD, "delegated", 0.0) + seconds


class Timer:
    """Starts when it is made."""

    def __init__(self, *, this_thread: bool = False) -> None:
        self._clock = thread_time if this_thread else time.process_time
        self._tick = _tick(self._clock)
        self._cpu, self._wall = self._clock(), time.perf_counter()

    def seconds(self) -> tuple[float, float]:
        """CPU and wall time. For a coarse CPU clock, the wall time stands in, to within a tick."""
        cpu, wall = self._clock() - self._cpu, time.perf_counter() - self._wall
        if self._tick > _COARSE:
            cpu = min(max(wall, cpu - self._tick), cpu + self._tick)
        return cpu, wall


@cache
def _tick(clock: Callable[[], float]) -> float:
    """Measured, since Windows reports 100 ns."""
    return min(_next_step(clock) for _ in range(2))


def _next_step(clock: Callable[[], float]) -> float:
    start, deadline = clock(), time.perf_counter() + _LONGEST_TICK
    while time.perf_counter() < deadline:
        if step := clock() - start:
            return step
    return _LONGEST_TICK
