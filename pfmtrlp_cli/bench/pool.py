"""Spreading jobs over threads, each of which drives one worker process of its own."""

import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any, Protocol, TypeVar

from pfmtrlp_cli.bench.worker import Worker, WorkerDiedError
from pfmtrlp_cli.solvers.command import Command

T = TypeVar("T")

# The workers in this process, by pool and thread. On a Dask worker, several pools may be at work.
_workers: dict[str, dict[int, Worker]] = {}
_closed: set[str] = set()
_lock = threading.Lock()


class Pool(Protocol):
    def survey(
        self, solver_versions: dict[str, str], commands: Sequence[Command] = ()
    ) -> list[dict[str, Any]]:
        """The environments of other machines that take part, which must have these solvers."""

    def map(self, job: Callable[[Worker, Any], T], items: Sequence[Any]) -> Iterator[tuple[int, T]]:
        """The position of each item with its `job(worker, item)`, in the order they finish."""

    def close(self) -> None:
        """Drop what has not finished, and leave no process behind."""


class LocalPool:
    def __init__(self, jobs: int, threads: int) -> None:
        self._executor = ThreadPoolExecutor(jobs)
        self._token, self._threads = uuid.uuid4().hex, threads

    def survey(
        self, solver_versions: dict[str, str], commands: Sequence[Command] = ()
    ) -> list[dict[str, Any]]:
        return []

    def map(self, job: Callable[[Worker, Any], T], items: Sequence[Any]) -> Iterator[tuple[int, T]]:
        positions = {
            self._executor.submit(with_worker, self._token, self._threads, job, item): position
            for position, item in enumerate(items)
        }
        for future in as_completed(positions):
            yield positions[future], future.result()

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)
        close_workers(self._token)
        self._executor.shutdown()


def with_worker(token: str, threads: int, job: Callable[[Worker, Any], T], item: object) -> T:
    with _lock:
        if token in _closed:
            raise WorkerDiedError("the benchmark was stopped")
        worker = _workers.setdefault(token, {}).setdefault(threading.get_ident(), Worker(threads))
    return job(worker, item)


def close_workers(token: str) -> None:
    with _lock:
        _closed.add(token)
        workers = _workers.pop(token, {})
    for worker in workers.values():
        worker.close()
