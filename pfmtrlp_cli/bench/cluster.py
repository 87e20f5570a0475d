"""The same pool on a Dask cluster. Each job carries its problem, so no disk is shared.

A Dask thread drives a worker process of its own, as a local thread does. So time limits hold, and
a solver that crashes does not take the Dask worker with it.
"""

import logging
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import islice
from typing import Any, TypeVar

import distributed

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.limits import CLUSTER_SILENCE
from pfmtrlp_cli.bench.environment import describe_environment
from pfmtrlp_cli.bench.pool import close_workers, with_worker
from pfmtrlp_cli.bench.worker import Worker
from pfmtrlp_cli.solvers.command import Command
from pfmtrlp_cli.solvers.registry import find_solver

T = TypeVar("T")

_CONNECT_SECONDS = 5
_POLL_SECONDS = 1
# Enough jobs for each thread that none waits, and few enough that the scheduler holds few problems.
_JOBS_PER_THREAD = 2


class ClusterPool:
    def __init__(self, address: str, threads: int) -> None:
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self._address, self._token, self._threads = address, uuid.uuid4().hex, threads
        self._running: dict[Any, int] = {}
        self._versions: dict[str, str] = {}
        self._commands: Sequence[Command] = ()
        self._admitted: set[str] = set()
        self._environments: list[dict[str, Any]] = []
        try:
            self._client: Any = distributed.Client(
                address, timeout=_CONNECT_SECONDS, name=self._token
            )
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from error

    def survey(
        self, solver_versions: dict[str, str], commands: Sequence[Command] = ()
    ) -> list[dict[str, Any]]:
        """The kinds of machine in the cluster. The list grows as more workers join."""
        self._versions, self._commands = solver_versions, commands
        self._capacity()
        self._admit()
        return self._environments

    def map(self, job: Callable[[Worker, Any], T], items: Sequence[Any]) -> Iterator[tuple[int, T]]:
        waiting = enumerate(items)
        while True:
            room = max(_JOBS_PER_THREAD * self._capacity() - len(self._running), 0)
            for position, item in islice(waiting, room):
                self._running[self._submit(job, item)] = position
            if not self._running:
                return
            with suppress(TimeoutError, distributed.CancelledError):
                distributed.wait(list(self._running), _POLL_SECONDS, "FIRST_COMPLETED")
            done = [future for future in self._running if future.done()]
            self._admit()  # before any result is taken from a worker that has just joined
            for future in done:
                if future.status == "finished":
                    # Its worker may have died since. Then it is pending again, and comes round.
                    with suppress(TimeoutError):
                        result = future.result(timeout=_CONNECT_SECONDS)
                        yield self._running.pop(future), result
                elif future.status != "lost":
                    self._capacity()
                    position, gone = self._running.pop(future), Worker()
                    gone.close(f"the cluster lost this run: {_reason(future)}")
                    yield position, job(gone, items[position])

    def close(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            if self._client.status == "running":
                self._client.cancel(list(self._running))
                self._client.run(close_workers, self._token, on_error="ignore")
        with suppress(Exception):
            self._client.close(timeout=_CONNECT_SECONDS)

    def _admit(self) -> None:
        """Each new worker must have the same solvers as this machine."""
        new = list(self._threads_by_worker().keys() - self._admitted)
        survey = partial(_survey, list(self._versions), self._commands, self._threads)
        answers = self._client.run(survey, workers=new, on_error="return") if new else {}
        for address, answer in answers.items():
            if isinstance(answer, OSError):  # it has just left
                continue
            if isinstance(answer, BaseException):
                raise InputError(f"the Dask worker {address} cannot run this benchmark: {answer}")
            versions, environment = answer
            for name, version in self._versions.items():
                if versions[name] != version:
                    difference = (
                        f"has {name} at ({versions[name]}), and this machine at ({version})"
                    )
                    raise InputError(f"the Dask worker {address} {difference}")
            self._admitted.add(address)
            if environment not in self._environments:
                self._environments.append(environment)

    def _submit(self, job: Callable[[Worker, Any], T], item: object) -> Any:
        with warnings.catch_warnings(action="ignore"):  # of large jobs, which are meant
            return self._client.submit(
                _Job(self._token, self._threads, job, item), key=f"pfmtrlp-{uuid.uuid4().hex}"
            )

    def _capacity(self) -> int:
        """The threads of all workers, once there are any."""
        deadline = time.monotonic() + CLUSTER_SILENCE.value
        while time.monotonic() < deadline:
            if threads := sum(self._threads_by_worker().values()):
                return threads
            time.sleep(_POLL_SECONDS / 5)
        raise InputError(CLUSTER_SILENCE.refusal(f"the wait for a worker at {self._address}"))

    def _threads_by_worker(self) -> dict[str, int]:
        try:
            return self._client.nthreads()
        except Exception as error:  # Dask raises many kinds for a closed connection
            raise InputError(f"lost the Dask scheduler at {self._address}") from error


class _Job:
    """Opaque to Dask, which would otherwise search the item for tasks and rebuild it."""

    def __init__(self, token: str, threads: int, job: Callable[..., Any], item: object) -> None:
        self._arguments = token, threads, job, item

    def __call__(self) -> Any:
        _watch(self._arguments[0], distributed.get_worker().scheduler.address)
        return with_worker(*self._arguments)


@cache
def _watch(token: str, scheduler: str) -> None:
    """On a Dask worker: end the pool's processes once its client has gone, however it went."""

    def has_client(dask_scheduler: Any) -> bool:
        return any(token in name for name in dask_scheduler.clients)

    def wait_and_close() -> None:
        with suppress(Exception), distributed.Client(scheduler, set_as_default=False) as own:
            while own.run_on_scheduler(has_client):
                time.sleep(_POLL_SECONDS)
        close_workers(token)

    threading.Thread(target=wait_and_close, daemon=True).start()


def _reason(future: Any) -> str:
    return "it was cancelled" if future.cancelled() else repr(future.exception())


def _survey(
    names: list[str], commands: Sequence[Command], threads: int
) -> tuple[dict[str, str], dict[str, Any]]:
    versions = {name: find_solver(name, commands).version() for name in names}
    return versions, describe_environment(threads)
