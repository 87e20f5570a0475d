"""The most memory that this process holds during one run."""

import ctypes
import re
import sys
from contextlib import suppress
from pathlib import Path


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


def _peak() -> int:
    if sys.platform == "win32":
        return 0
    with suppress(OSError):  # getrusage would count the parent's memory at the time of the fork
        if found := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
            return 1024 * int(found[1])
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
