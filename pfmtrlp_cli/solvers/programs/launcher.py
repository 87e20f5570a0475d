"""A script that runs one program, and prints its exit code, times and peak memory as JSON.

The kernel counts the memory of the process that starts a program as the program's, so this one
stays small. It also outlives its parent: when its standard input closes, the program is ended.
"""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path


def main(log: Path, limit: float, arguments: list[str]) -> None:
    with log.open("wb") as output:
        start = time.perf_counter()
        try:
            program = subprocess.Popen(
                arguments,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        except OSError as error:
            sys.exit(error.strerror)
    is_late, is_abandoned = threading.Event(), threading.Event()

    def at_limit() -> None:
        time.sleep(limit)
        is_late.set()
        _kill(program)

    def at_end_of_input() -> None:
        os.read(0, 1)
        is_abandoned.set()
        _kill(program)

    for watch in [at_end_of_input, *[at_limit] * (limit < threading.TIMEOUT_MAX / 2)]:
        threading.Thread(target=watch, daemon=True).start()
    code = program.wait()
    wall = time.perf_counter() - start
    _kill(program)
    if is_abandoned.is_set():
        shutil.rmtree(log.parent, ignore_errors=True)
    else:
        json.dump([None if is_late.is_set() else code, wall, *_usage(wall)], sys.stdout)


def _kill(program: "subprocess.Popen[bytes]") -> None:
    """With whatever it has started."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            program.kill()
        else:
            os.killpg(program.pid, signal.SIGKILL)


def _usage(wall: float) -> tuple[float, int | None]:
    if sys.platform == "win32":
        return wall, None
    import resource

    used, unit = resource.getrusage(resource.RUSAGE_CHILDREN), 1024 ** (sys.platform != "darwin")
    return used.ru_utime + used.ru_stime, unit * used.ru_maxrss


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]), sys.argv[3:])
