"""Starting highspy and handing it a model, for crossover and for the rivals."""

import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress

import highspy
import numpy as np

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.model.arrays import Vector

Options = Mapping[str, bool | int | float | str]
Bounds = tuple[Vector, Vector]

_STANDARD_OUTPUT, _BY_COLUMNS = 1, 1
# In this release, crossover crashes the process unless a run has started the thread's scheduler.
_NEEDS_A_RUN = (1, 16, 0)
_VERSION = highspy.HIGHS_VERSION_MAJOR, highspy.HIGHS_VERSION_MINOR, highspy.HIGHS_VERSION_PATCH
_THREAD = threading.local()


def new_highs(options: Options) -> highspy.Highs:
    """A silent one. Raises ValueError if HiGHS refuses an option."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS {highs.version()} refuses the option {name}={value}")
    return highs


@contextmanager
def own_scheduler(*, for_crossover: bool = False) -> Iterator[None]:
    """HiGHS keeps a thread's first count of threads, and refuses a later run that wants another."""
    highspy.Highs.resetGlobalScheduler(True)
    try:
        if for_crossover and _VERSION == _NEEDS_A_RUN:
            _empty_model().run()
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def _empty_model() -> highspy.Highs:
    """One for each thread. Making it takes longer than running it."""
    if not hasattr(_THREAD, "highs"):
        _THREAD.highs = new_highs({"threads": 1})
    return _THREAD.highs


def pass_model(
    highs: highspy.Highs,
    At: Rows,
    c: Vector,
    columns: Bounds,
    rows: Bounds,
    *,
    sense: int = 1,
    offset: float = 0.0,
) -> bool:
    """False if HiGHS refuses the numbers."""
    status = highs.passModel(
        *(At.height, At.width, len(At.data), _BY_COLUMNS, sense, offset, c, *columns, *rows),
        *(At.indptr.astype(np.int32), At.indices.astype(np.int32), At.data),
        np.zeros(At.height, np.int32),  # no column is integer
    )
    return bool(status != highspy.HighsStatus.kError)


def _swallow_banner() -> None:
    """With highspy's extras, the first instance prints a banner before it can be told not to."""
    with ExitStack() as stack, suppress(OSError):  # there may be no standard output
        saved = os.dup(_STANDARD_OUTPUT)
        stack.callback(os.close, saved)
        stack.callback(os.dup2, saved, _STANDARD_OUTPUT)
        os.dup2(stack.enter_context(open(os.devnull, "wb")).fileno(), _STANDARD_OUTPUT)  # noqa: PTH123
        highspy.Highs()


_swallow_banner()
