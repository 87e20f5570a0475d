"""What the processes that a solver starts have used. Only Linux tells of those that still run."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# In /proc/PID/stat after the name: user and system time, then those of the ended children.
_TIMES = slice(11, 15)


def children_time(*, running: bool) -> float:
    """The CPU time of this process's descendants that have ended, and perhaps of the `running`."""
    if sys.platform == "win32":
        return 0.0
    import resource

    ticks = 0
    for pid in descendants(os.getpid()) if running else ():
        ticks += sum(map(int, _read(f"/proc/{pid}/stat").rpartition(")")[2].split()[_TIMES]))
    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    return ended.ru_utime + ended.ru_stime + ticks / os.sysconf("SC_CLK_TCK")


def descendants(pid: int) -> Iterator[int]:
    parents = [pid]
    while parents:
        with suppress(OSError):  # it has just ended
            for thread in Path(f"/proc/{parents.pop()}/task").iterdir():
                children = [int(child) for child in _read(thread / "children").split()]
                parents += children
                yield from children


def peak_bytes(pid: int) -> int:
    """Zero if it is not known."""
    found = re.search(r"VmHWM:\s*(\d+)", _read(f"/proc/{pid}/status"))
    return 1024 * int(found[1]) if found else 0


def _read(path: str | Path) -> str:
    try:
        return Path(path).read_text(errors="replace")
    except OSError:
        return ""
