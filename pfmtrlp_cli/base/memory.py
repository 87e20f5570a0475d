"""How much memory this process can hope to get."""

import os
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
