"""How much memory this process can hope to get."""

import ctypes
import os
import re
import sys
from contextlib import suppress
from pathlib import Path

# Where the platform does not say, nothing is refused in advance.
_UNKNOWN = 2**62
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def usable_memory() -> int:
    """The least of the machine's bytes, its container's, and the limit on the address space."""
    if sys.platform == "win32":
        return _UNKNOWN
    import resource

    sizes = [resource.getrlimit(resource.RLIMIT_AS)[0]]
    with suppress(ValueError, OSError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            sizes.append(int(Path(path).read_text(encoding="ascii")))
    return min((size for size in sizes if size > 0), default=_UNKNOWN)


class PeakMemory:
    """The most that the process holds from now on, imports included. It resets Linux's own mark."""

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
