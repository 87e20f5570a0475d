"""The BLAS libraries in this process: NumPy, SciPy and CVXOPT each bring their own."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

import scipy.linalg  # noqa: F401  (loads the BLAS of NumPy and of SciPy)
from threadpoolctl import ThreadpoolController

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


def thread_limiter() -> Callable[[int], AbstractContextManager[object]]:
    """A way to hold the libraries that are loaded by now to some threads. Finding them is slow."""
    controller = ThreadpoolController()
    return lambda count: controller.limit(limits=count)


def describe_libraries() -> list[dict[str, object]]:
    keys = ("prefix", "internal_api", "version", "architecture")
    return [{key: library.get(key) for key in keys} for library in ThreadpoolController().info()]
