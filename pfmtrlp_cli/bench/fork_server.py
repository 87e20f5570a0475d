"""Worker processes that start without importing NumPy and SciPy again. Linux only.

One server has done the imports and nothing else, and forks a copy of itself for each worker.
`multiprocessing` has the like, but it imports the user's main module, keeps the environment of its
first use, and refuses to run under Dask's daemons.
"""

import atexit
import ctypes
import gc
import os
import pickle
import select
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module, invalidate_caches
from pathlib import Path

_PRELOADED = "pfmtrlp_cli.bench.isolated"
_PR_SET_PDEATHSIG = 1
_NUMBER_BYTES = 4

_server: "_Server | None" = None
_lock = threading.Lock()


class Forked:
    """A process that runs `main` in a session of its own, with what we use of `Popen`."""

    def __init__(self, main: Callable[[], None], environment: dict[str, str]) -> None:
        """Raises OSError if there is no such process."""
        (jobs, stdin), (stdout, replies), (news, reports) = os.pipe(), os.pipe(), os.pipe()
        self.stdin, self.stdout = os.fdopen(stdin, "wb"), os.fdopen(stdout, "rb")
        self._news, self._reading = os.fdopen(news, "rb", buffering=0), threading.Lock()
        self.returncode: int | None = None
        try:
            try:
                _running_server(environment).ask([jobs, replies, 2, reports])
            finally:
                for descriptor in (jobs, replies, reports):
                    os.close(descriptor)
            path = [str(Path(entry).absolute()) for entry in sys.path if entry]
            pickle.dump((main, environment, Path.cwd(), path), self.stdin)
            self.stdin.flush()
            self.pid = self._number(otherwise=0)
            if not self.pid:
                raise ChildProcessError("the fork server has ended")
        except BaseException:
            for stream in (self.stdin, self.stdout, self._news):
                with suppress(OSError):
                    stream.close()
            raise

    def poll(self) -> int | None:
        with suppress(subprocess.TimeoutExpired):
            self.wait(0)
        return self.returncode

    def wait(self, timeout: float | None = None) -> int:
        with self._reading:
            if self.returncode is None:
                poller = select.poll()
                poller.register(self._news, select.POLLIN)
                if not poller.poll(timeout and 1000 * timeout):
                    raise subprocess.TimeoutExpired("worker", timeout or 0)
                self.returncode = self._number(otherwise=-signal.SIGKILL)
                self._news.close()
            return self.returncode

    def kill(self) -> None:
        if self.returncode is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)

    def _number(self, otherwise: int) -> int:
        data = self._news.read(_NUMBER_BYTES)
        return int.from_bytes(data, signed=True) if data else otherwise


def die_with(parent: int) -> None:
    """On Linux, even inside compiled code. Elsewhere a child ends once its job has."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(0)


class _Server:
    """It ends when its socket is closed, and so with this process, however that ends."""

    def __init__(self, environment: dict[str, str]) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                env=environment,
                start_new_session=True,
            )
        atexit.register(self._close)

    def ask(self, descriptors: list[int]) -> None:
        socket.send_fds(self._socket, [b"+"], descriptors)

    def _close(self) -> None:
        self._socket.close()
        self.process.kill()
        self.process.wait()


def _running_server(environment: dict[str, str]) -> _Server:
    global _server
    with _lock:
        if _server is None or _server.process.poll() is not None:
            _server = _Server(environment)
        return _server


def _serve() -> None:
    import_module(_PRELOADED)
    gc.freeze()  # or a worker's first collection would copy every page, perhaps on the clock
    signal.signal(signal.SIGCHLD, _reap)
    server, requests = os.getpid(), socket.socket(fileno=0)
    while descriptors := socket.recv_fds(requests, 1, 4)[1]:
        if os.fork() == 0:
            requests.detach()
            die_with(server)
            _keep(*descriptors)
        for descriptor in descriptors:
            os.close(descriptor)


def _reap(*_: object) -> None:
    """Only the time of children that are waited for counts as the command's."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _keep(stdin: int, stdout: int, stderr: int, reports: int) -> None:
    """Start a worker, and report its id and then its exit code, which only a parent can learn."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for place, descriptor in enumerate((stdin, stdout, stderr)):
        os.dup2(descriptor, place)
        os.close(descriptor)
    keeper = os.getpid()
    if (worker := os.fork()) == 0:
        os.close(reports)
        die_with(keeper)
        _work()
    try:
        os.closerange(0, 3)
        os.write(reports, worker.to_bytes(_NUMBER_BYTES, signed=True))
        code = os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1])
        os.write(reports, code.to_bytes(_NUMBER_BYTES, signed=True))
    finally:
        os._exit(0)


def _work() -> None:
    """As if started just now by the process that asked."""
    os.setsid()
    with open(0, "rb", buffering=0, closefd=False) as unbuffered:  # the jobs come next
        main, environment, folder, sys.path[:] = pickle.load(unbuffered)
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    invalidate_caches()
    import_module("numpy.random").seed()
    main()
    sys.exit()


if __name__ == "__main__":
    with suppress(ConnectionError, EOFError):  # the process that asked has gone
        _serve()
