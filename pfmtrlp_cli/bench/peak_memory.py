"""The most memory that a process and its children hold during one run."""

import ctypes
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from pfmtrlp_cli.base.children import descendants, peak_bytes

# A child that ends sooner has had little time to take memory.
_SECONDS_PER_LOOK = 0.01


class PeakMemory:
    """Counts from when it is made, imports included. On Linux it resets the kernel's peak."""

    def __init__(self) -> None:
        self._is_reset = False
        with suppress(OSError, AttributeError):
            if sys.platform == "linux":
                ctypes.CDLL(None).malloc_trim(0)  # what earlier work has freed must not count
                Path("/proc/self/clear_refs").write_text("5")
                self._is_reset = True
        self._before = _peak()

    def bytes(self) -> int | None:
        """None where the peak cannot be told from an earlier one."""
        peak = _peak()
        return peak if self._is_reset or peak > self._before else None


class ChildrenMemory:
    """The most that another process's descendants hold together, seen from here. Linux only."""

    def __init__(self, parent: Callable[[], int | None]) -> None:
        self.bytes = 0
        self._parent, self._is_over = parent, threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> "ChildrenMemory":
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._is_over.set()
        self._thread.join()

    def _watch(self) -> None:
        known: set[int] = set()
        while sys.platform == "linux" and not self._is_over.wait(_SECONDS_PER_LOOK):
            present = set(descendants(pid)) if (pid := self._parent()) else set()
            # A new child shows its parent's memory until it has loaded its own program.
            self.bytes = max(self.bytes, sum(map(peak_bytes, present & known)))
            known = present


def _peak() -> int:
    if sys.platform == "win32":
        return 0
    if peak := peak_bytes(os.getpid()):  # getrusage would count the parent's memory at the fork
        return peak
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
