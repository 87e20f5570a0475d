"""A child process that does one job after another, and can be killed in the middle of any.

Parent and child exchange pickles over the child's standard input and output. The child says when
its clock starts and stops, so that imports and verification never count against a time limit.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Hashable
from typing import IO, Any, TypeAlias, TypeVar

from pfmtrlp_cli.base.errors import InputError, out_of_memory
from pfmtrlp_cli.bench.fork_server import Forked, die_with

T = TypeVar("T")
Send = Callable[[str, Any], None]
"""How a job talks to the parent: send("clock", running) or send("log", anything)."""

_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
_Process: TypeAlias = "subprocess.Popen[bytes] | Forked"


class WorkerDiedError(Exception):
    pass


class Worker:
    """The parent's handle. The child starts on first use, and again after it has died."""

    def __init__(self, threads: int = 1) -> None:
        self._threads = threads
        self._process: _Process | None = None
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._closed_because = ""
        self._others: dict[Hashable, Worker] = {}
        self.may_warm_up = True
        """False once a solver's warm-up has cost this worker its child."""

    def kept_for(self, purpose: Hashable) -> "Worker":
        """A worker whose child holds nothing of other work. It is closed with this one."""
        with self._lock:
            if self._closed_because:
                return self
            return self._others.setdefault(purpose, Worker(self._threads))

    @property
    def pid(self) -> int | None:
        process = self._process
        return process.pid if process else None

    def call(
        self,
        job: Callable[[Any, Send], T],
        argument: object,
        seconds: float | None,
        log: Callable[[Any], None] | None = None,
    ) -> T:
        """`job(argument, send)` in the child. Raises TimeoutError or WorkerDiedError."""
        process = self._started()
        assert process.stdin is not None
        with contextlib.suppress(OSError, ValueError):  # the reader below reports a dead child
            pickle.dump((job, argument), process.stdin)
            process.stdin.flush()
        deadline = None
        while True:
            try:
                timeout = None if deadline is None else max(deadline - time.monotonic(), 0)
                kind, value = self._messages.get(timeout=timeout)
            except queue.Empty:
                self._stop()
                raise TimeoutError from None
            match kind:
                case "clock":
                    running = value and seconds is not None and seconds < threading.TIMEOUT_MAX
                    deadline = time.monotonic() + (seconds or 0) if running else None
                case "log" if log:
                    log(value)
                case "result":
                    return value
                case "refused":
                    raise InputError(value)
                case "died":
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        process.wait(timeout=1)
                    self._stop()
                    raise WorkerDiedError(value or _cause_of_death(process.wait()))

    def close(self, reason: str = "the benchmark was stopped") -> None:
        """Kill the child for good. Another thread may be waiting in `call`."""
        with self._lock:
            self._closed_because = reason
        self._stop()
        for other in self._others.values():
            other.close(reason)

    def _started(self) -> _Process:
        if self._process is not None and self._process.poll() is not None:
            self._stop()
        with self._lock:
            if self._closed_because:
                raise WorkerDiedError(self._closed_because)
            if self._process is None:
                self._process = _start(self._threads)
                self._messages = queue.SimpleQueue()
                channel = self._process.stdout, self._messages
                threading.Thread(target=_forward, args=channel, daemon=True).start()
            return self._process

    def _stop(self) -> None:
        with self._lock:
            process, self._process = self._process, None
            if process is None:
                return
            if sys.platform != "win32":  # the group holds whatever a solver has started
                with contextlib.suppress(OSError):
                    os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()
            with contextlib.suppress(OSError):
                assert process.stdin is not None
                process.stdin.close()


def _start(threads: int) -> _Process:
    environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads))
    environment["PYTHONPATH"] = os.pathsep.join(filter(None, sys.path))
    if sys.platform == "linux" and threads == 1:  # a pool of threads does not survive a fork
        with contextlib.suppress(OSError):
            return Forked(_serve, environment)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, str(os.getpid())],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=environment,
        start_new_session=True,  # Ctrl-C goes to the parent, which cleans up
    )


def _forward(stream: IO[bytes], messages: "queue.SimpleQueue[tuple[str, Any]]") -> None:
    with stream, contextlib.suppress(Exception):  # a dying child leaves any kind of torn pickle
        while True:
            messages.put(pickle.load(stream))
    messages.put(("died", None))


def _cause_of_death(code: int) -> str:
    if code >= 0:
        return f"the worker process exited with code {code}"
    hint = ", perhaps for lack of memory" if code == -9 else ""
    return f"the worker process died of signal {-code} ({signal.strsignal(-code)}){hint}"


def _serve() -> None:
    jobs, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a solver prints must not mix with the replies

    def send(kind: str, value: object) -> None:
        replies.write(pickle.dumps((kind, value)))
        replies.flush()

    while jobs.peek(1):
        try:
            job, argument = pickle.load(jobs)
            send("result", job(argument, send))
            del argument  # it must not count in the memory of the next job
        except InputError as error:
            send("refused", str(error))
        except MemoryError as error:
            send("died", out_of_memory(error))
            return
        except Exception as error:
            send("died", f"{type(error).__name__}: {error}")
            return


if __name__ == "__main__":
    die_with(int(sys.argv[1]))
    with contextlib.suppress(BrokenPipeError):
        _serve()
