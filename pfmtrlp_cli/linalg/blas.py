"""The BLAS libraries in this process: NumPy, SciPy and CVXOPT each bring their own."""

import ctypes
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

import scipy.linalg  # noqa: F401  (loads the BLAS of NumPy and of SciPy)
from threadpoolctl import LibController, ThreadpoolController

_CORE_VARIABLE = "OPENBLAS_CORETYPE"
# What a current OpenBLAS calls a processor, and the kernels that OpenBLAS 0.3.15 has for it.
_KERNELS = {
    "Haswell": "Haswell",
    "Zen": "Haswell",
    "SkylakeX": "SkylakeX",
    "Cooperlake": "SkylakeX",
    "SapphireRapids": "SkylakeX",
}


@contextmanager
def current_kernels() -> Iterator[None]:
    """Make an OpenBLAS that is loaded inside this block use the kernels that NumPy's chose.

    CVXOPT's wheels carry OpenBLAS 0.3.15, which takes any newer processor for a Pentium 4 and
    then factors several times slower. A core type that is already set is left as it is.
    """
    found = (library.get("architecture") for library in ThreadpoolController().info())
    kernel = next((_KERNELS[name] for name in found if name in _KERNELS), None)
    if kernel is None or _CORE_VARIABLE in os.environ:
        yield
        return
    os.environ[_CORE_VARIABLE] = kernel
    try:
        yield
    finally:
        del os.environ[_CORE_VARIABLE]


def offer_threaded_blas() -> None:
    """If OPENBLAS_NUM_THREADS asks for several, load a BLAS that CHOLMOD will find before its own.

    The OpenBLAS in CVXOPT's Linux wheel is built without threads, and NumPy's and SciPy's export
    their routines under other names. This must run before CVXOPT is imported.
    """
    threads, package = os.environ.get("OPENBLAS_NUM_THREADS", ""), find_spec("scipy_openblas32")
    if threads.isdecimal() and int(threads) > 1 and package and package.origin:
        for library in Path(package.origin).parent.glob("lib/libopenblas*.so"):
            with suppress(OSError):  # one thread is slower, and no less right
                ctypes.CDLL(str(library), mode=ctypes.RTLD_GLOBAL)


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
