"""The BLAS libraries in this process: NumPy and SciPy each bring their own."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import scipy.linalg  # noqa: F401  (loads the BLAS of NumPy and of SciPy)
from threadpoolctl import LibController, ThreadpoolController


def thread_limiter() -> Callable[[int], AbstractContextManager[object]]:
    """A way to hold the libraries that are loaded by now to some threads. Finding them is slow.

    NumPy's own does only dot products here. It keeps one thread: idle ones spin, and would take
    the cores from the factorisation.
    """
    libraries = ThreadpoolController().select(user_api="blas").lib_controllers
    numpys = [library for library in libraries if "numpy.libs" in Path(library.filepath).parts]
    return lambda count: _LIMITS.hold(
        [(each, 1 if each in numpys else count) for each in libraries]
    )


class _Limits:
    """Thread counts are global. Of several calls at once, the last to end puts them back."""

    def __init__(self) -> None:
        self._lock, self._holders = threading.Lock(), 0
        self._before: dict[str, tuple[LibController, int]] = {}

    @contextmanager
    def hold(self, counts: list[tuple[LibController, int]]) -> Iterator[None]:
        try:
            with self._lock:
                self._holders += 1
                for library, count in counts:
                    self._set(library, count)
            yield
        finally:
            with self._lock:
                self._holders -= 1
                while self._before and not self._holders:
                    library, before = self._before.popitem()[1]
                    library.set_num_threads(before)

    def _set(self, library: LibController, count: int) -> None:
        if (before := library.get_num_threads()) != count:
            self._before.setdefault(library.filepath, (library, before))
            library.set_num_threads(count)


_LIMITS = _Limits()


def describe_libraries() -> list[dict[str, object]]:
    keys = ("prefix", "internal_api", "version", "architecture")
    return [{key: library.get(key) for key in keys} for library in ThreadpoolController().info()]
